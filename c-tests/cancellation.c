/* A thread with a cancellation pending finishes every kind of call, on one thread and on two, though
 * its callbacks are cancellation points. It is cancelled afterwards. */
#define _GNU_SOURCE
#define IN_CALLBACK pthread_testcancel()
#include <pthread.h>
#include "scenarios.h"

typedef struct {
    int scenario, has_returned;
    scene s;
} task;

static int on_progress(void *context, uint64_t done, uint64_t total) {
    (void)context, (void)done, (void)total;
    IN_CALLBACK;
    return 0;
}

static void *work(void *argument) {
    task *t = argument;
    pthread_cancel(pthread_self());
    t->has_returned = play(t->scenario, &t->s) == PILASTER_OK;
    pthread_testcancel();
    return NULL;
}

static void cancel(int scenario, scene s) {
    task t = {scenario, 0, s};
    pthread_t thread;
    void *result;
    CHECK(!pthread_create(&thread, NULL, work, &t) && !pthread_join(thread, &result));
    CHECK(result == PTHREAD_CANCELED && t.has_returned && t.s.digest == right_answer(scenario, s));
}

int main(void) {
    static char letters[270000];
    scene s = stage(letters, 3000, 1000, 1, RANDOM, 16);
    for (int scenario = 0; scenario < 2 * SCENARIOS; scenario++) {
        s.options.on_progress = scenario % 2 ? on_progress : NULL;
        cancel(scenario / 2, s);
    }
    /* Long enough for workers: in an index, a search, repeats, a searcher and catalog queries. */
    const int threaded[] = {0, 7, 15, 18, 21, 22, 23};
    s = stage(letters, sizeof letters, 9000, 1, RANDOM, 16);
    s.options.threads = 2;
    for (size_t i = 0; i < COUNT(threaded); i++) cancel(threaded[i], s);

    /* A thread that has disabled cancellation finds it so. */
    int state;
    CHECK(!pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &state) && state == PTHREAD_CANCEL_ENABLE);
    OK(play(SEARCH_HAMMING, &s));
    CHECK(!pthread_setcancelstate(PTHREAD_CANCEL_ENABLE, &state) && state == PTHREAD_CANCEL_DISABLE);
    return 0;
}
