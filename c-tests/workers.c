/* Workers in a host with much thread-local data: they have room, they leave signals to the host, and
 * a child of fork starts its own. This program supplies pthread_create, to look inside them. */
#define _GNU_SOURCE
#include "scenarios.h"
#include <dlfcn.h>
#include <pthread.h>
#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

/* Nearly all of a stack of 512 KiB. */
__thread char ballast[500 << 10];

static void *(*worker)(void *);
static int workers;

static void *inspect(void *argument) {
    sigset_t mask;
    CHECK(!pthread_sigmask(SIG_BLOCK, NULL, &mask));
    CHECK(sigismember(&mask, SIGINT) && sigismember(&mask, SIGALRM) && sigismember(&mask, SIGRTMIN));
    CHECK(!sigismember(&mask, SIGSEGV) && !sigismember(&mask, SIGBUS));
    /* glibc keeps the data above the stack. */
    pthread_attr_t attributes;
    void *bottom;
    size_t size;
    CHECK(!pthread_getattr_np(pthread_self(), &attributes) && !pthread_attr_getstack(&attributes, &bottom, &size));
    CHECK(size >= sizeof ballast + (256 << 10) && !pthread_attr_destroy(&attributes));
    return __atomic_load_n(&worker, __ATOMIC_RELAXED)(argument);
}

int pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*task)(void *), void *argument) {
    int (*real)(pthread_t *, const pthread_attr_t *, void *(*)(void *), void *);
    *(void **)&real = dlsym(RTLD_NEXT, "pthread_create");
    __atomic_store_n(&worker, task, __ATOMIC_RELAXED);
    int error = real(thread, attributes, inspect, argument);
    __atomic_add_fetch(&workers, !error, __ATOMIC_RELAXED);
    return error;
}

static void run_workers(int scenario, scene s) {
    s.options.threads = 2, workers = 0;
    OK(play(scenario, &s));
    CHECK(workers > 0 && s.digest == right_answer(scenario, s));
}

int main(void) {
    static char letters[270000];
    scene s = stage(letters, sizeof letters, 9000, 1, RANDOM, 16);
    sigset_t mask;
    CHECK(!sigemptyset(&mask) && !sigaddset(&mask, SIGUSR1) && !pthread_sigmask(SIG_SETMASK, &mask, NULL));
    const int scenarios[] = {INDEX, SEARCH_EDIT, REPEATS_LATER, SEARCHER_VALLEYS, MAXIMAL_LONG, COPIES_LONG, STRANDS_MAXIMAL};
    for (size_t i = 0; i < COUNT(scenarios); i++) run_workers(scenarios[i], s);
    CHECK(!pthread_sigmask(SIG_BLOCK, NULL, &mask) && sigismember(&mask, SIGUSR1) && !sigismember(&mask, SIGINT));

    pilaster_catalog *catalog;
    matches found = {.count = 0};
    int outcome;
    s.options.threads = 2;
    OK(build_catalog(&s, 50, &s.options, &catalog));
    pid_t child = fork();
    workers = 0;
    OK(look_up(&s, catalog, &s.options, keep_query_match, &found));
    CHECK(workers > 0 && found.count > 0);
    pilaster_catalog_free(catalog);
    CHECK(child == 0 || (waitpid(child, &outcome, 0) == child && outcome == 0));
    return 0;
}
