/* The first call, which warns about PILASTER_KERNELS, comes from a thread with a cancellation pending. */
#define _GNU_SOURCE
#include "../check.h"
#include <pthread.h>

static void *ask(void *level) {
    pthread_cancel(pthread_self());
    *(const char **)level = pilaster_kernels();
    pthread_testcancel();
    return NULL;
}

int main(void) {
    const char *level = NULL;
    pthread_t thread;
    void *result;
    CHECK(!pthread_create(&thread, NULL, ask, &level) && !pthread_join(thread, &result));
    CHECK(result == PTHREAD_CANCELED && level == pilaster_kernels());
    return 0;
}
