/* A host that loads the library named by its argument, as Python, R and Java do. It supplies malloc,
 * and needs glibc. */
#define _GNU_SOURCE
#include "../check.h"
#include <dlfcn.h>
#include <pthread.h>

void *__libc_malloc(size_t size);
void *__libc_calloc(size_t count, size_t size);

static __thread int is_starved;
void *malloc(size_t size) { return is_starved ? NULL : __libc_malloc(size); }
void *calloc(size_t count, size_t size) { return is_starved ? NULL : __libc_calloc(count, size); }

static const char *(*last_error)(void);
static pilaster_status (*collector_new)(size_t, pilaster_collector **);
static pilaster_status (*least_rotation)(pilaster_text, size_t *);
static pthread_barrier_t barrier;

/* For check.h. */
const char *pilaster_last_error(void) { return last_error ? last_error() : ""; }

static void *load(const char *path) {
    void *library = dlopen(path, RTLD_NOW);
    CHECK(library);
    *(void **)&last_error = dlsym(library, "pilaster_last_error");
    *(void **)&collector_new = dlsym(library, "pilaster_collector_new");
    *(void **)&least_rotation = dlsym(library, "pilaster_least_rotation");
    return library;
}

static void *starve(void *unused) {
    pilaster_collector *collector;
    is_starved = 1;
    CHECK(collector_new(0, &collector) == PILASTER_ERR_MEMORY && strstr(last_error(), "refused to allocate"));
    is_starved = 0;
    return unused;
}

/* Fails in a way of its own, and finds the same message once all the others have failed. */
static void *keep_message(void *number) {
    pilaster_text text = {"", 0, 100 + (size_t)number};
    size_t shift;
    CHECK(*last_error() == 0 && least_rotation(text, &shift) == PILASTER_ERR_ARGUMENT);
    pthread_barrier_wait(&barrier);
    CHECK(named_limit() == text.letter_size);
    return NULL;
}

static void *outlive(void *library) {
    starve(NULL);
    last_error = NULL;
    CHECK(!dlclose(library));
    return NULL;
}

static void on_new_thread(void *(*task)(void *), void *argument) {
    pthread_t thread;
    CHECK(!pthread_create(&thread, NULL, task, argument) && !pthread_join(thread, NULL));
}

/* More threads than the library has static slots. */
static void crowd(void) {
    static pthread_t threads[1100];
    pthread_attr_t small;
    CHECK(!pthread_attr_init(&small) && !pthread_attr_setstacksize(&small, 128 << 10));
    CHECK(!pthread_barrier_init(&barrier, NULL, COUNT(threads)));
    for (size_t i = 0; i < COUNT(threads); i++) CHECK(!pthread_create(threads + i, &small, keep_message, (void *)i));
    for (size_t i = 0; i < COUNT(threads); i++) CHECK(!pthread_join(threads[i], NULL));
}

int main(int count, char **arguments) {
    CHECK(count == 2);
    void *library = load(arguments[1]);
    starve(NULL);
    crowd();
    /* The crowd has given its slots back. */
    on_new_thread(starve, NULL);
    on_new_thread(outlive, library);

    /* glibc allocates to set any key after the first 32, and then it runs out of keys. */
    pthread_key_t key;
    for (int i = 0; i < 40; i++) CHECK(!pthread_key_create(&key, NULL));
    on_new_thread(outlive, load(arguments[1]));
    while (!pthread_key_create(&key, NULL)) continue;
    on_new_thread(outlive, load(arguments[1]));
    return 0;
}
