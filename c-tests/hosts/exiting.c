/* A host that calls the library during exit, after its destructor, and has taken the number of its thread key.
 * It needs glibc. */
#define _GNU_SOURCE
#include "../check.h"
#include <pthread.h>

static pthread_key_t freed;

static void fail(size_t letter_size) {
    pilaster_text text = {"", 0, letter_size};
    size_t shift;
    CHECK(pilaster_least_rotation(text, &shift) == PILASTER_ERR_ARGUMENT && named_limit() == letter_size);
}

static void after_destructors(int status, void *unused) {
    static const char zeros[1024];
    static char own[sizeof zeros];
    pthread_key_t key;
    (void)status, (void)unused;
    CHECK(!pthread_key_create(&key, NULL) && key == freed);
    fail(5);
    CHECK(!pthread_getspecific(key) && !pthread_setspecific(key, own));
    fail(6);
    CHECK(pthread_getspecific(key) == own && !memcmp(own, zeros, sizeof own));
    puts("checked");
}

/* A handler that is registered while the destructors run is called after the last of them. */
__attribute__((destructor)) static void register_late(void) { on_exit(after_destructors, NULL); }

int main(void) {
    /* Each new key has the least free number, so the library takes this one at its first failure. */
    CHECK(!pthread_key_create(&freed, NULL) && !pthread_key_delete(freed));
    fail(3);
    return 0;
}
