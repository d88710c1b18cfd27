/* Memory, seen from outside: this program supplies malloc and pthread_create, counts every byte, and
 * makes each of them fail in turn. It needs glibc. */
#define _GNU_SOURCE
#include "scenarios.h"
#include <dlfcn.h>
#include <errno.h>
#include <pthread.h>

void *__libc_memalign(size_t alignment, size_t size);
void *__libc_realloc(void *block, size_t size);
void __libc_free(void *block);

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct { void *block; size_t size; } live[1024];
static size_t held, peak, requests, first_failure, last_failure;
static int is_watched, is_forbidden;
/* What the thread library allocates for a stack is its own. */
static __thread int is_starting_thread;

static int must_fail(void) {
    size_t number = __atomic_add_fetch(&requests, 1, __ATOMIC_RELAXED);
    return first_failure <= number && number <= last_failure;
}

/* Puts a block in the place of another. NULL stands for a free place. */
static size_t replace(void *old, void *block, size_t size) {
    size_t at = 0, old_size = 0;
    pthread_mutex_lock(&lock);
    while (at < COUNT(live) && live[at].block != old) at++;
    if (at < COUNT(live)) {
        old_size = live[at].size, held += size - old_size, peak = held > peak ? held : peak;
        live[at].block = block, live[at].size = size;
    }
    pthread_mutex_unlock(&lock);
    return old_size;
}

static void *allocate(size_t alignment, size_t size) {
    if (!is_watched || is_starting_thread) return __libc_memalign(alignment, size);
    if (is_forbidden) abort();
    void *block = must_fail() ? NULL : __libc_memalign(alignment, size);
    if (block) replace(NULL, block, size);
    return block;
}

void *malloc(size_t size) { return allocate(16, size); }
int posix_memalign(void **block, size_t alignment, size_t size) { return (*block = allocate(alignment, size)) ? 0 : ENOMEM; }

void *calloc(size_t count, size_t size) {
    void *block = allocate(16, count * size);
    return block ? memset(block, 0, count * size) : NULL;
}

void *realloc(void *old, size_t size) {
    if (is_watched && must_fail()) return NULL;
    void *block = __libc_realloc(old, size);
    if (block && is_watched) replace(old, block, size);
    return block;
}

void free(void *block) {
    if (block) replace(block, NULL, 0);
    __libc_free(block);
}

int pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*task)(void *), void *argument) {
    int (*real)(pthread_t *, const pthread_attr_t *, void *(*)(void *), void *);
    is_starting_thread = 1;
    *(void **)&real = dlsym(RTLD_NEXT, "pthread_create");
    int error = must_fail() ? EAGAIN : real(thread, attributes, task, argument);
    is_starting_thread = 0;
    return error;
}

static void forbid_allocation(int now) { is_forbidden = now; }
static void ignore_allocation(int now) { is_watched = !now; }

/* Plays with the requests from `first` to `last`, counted from 1, refused. Nothing may leak. */
static pilaster_status watch(int scenario, scene *s, size_t first, size_t last) {
    s->forbid_allocation = forbid_allocation, s->ignore_allocation = ignore_allocation;
    first_failure = first, last_failure = last, requests = peak = 0, is_watched = 1;
    pilaster_status status = play(scenario, s);
    is_watched = 0, first_failure = last_failure = 0;
    CHECK(held == 0);
    return status;
}

static void fail_each_request(int scenario, scene s) {
    uint64_t expected = right_answer(scenario, s);
    size_t refusals = 0;
    for (size_t first = 1; first == 1 || requests >= first - 1; first++) {
        pilaster_status status = watch(scenario, &s, first, first % 2 ? first : SIZE_MAX);
        CHECK(status == PILASTER_ERR_MEMORY || (status == PILASTER_OK && s.digest == expected));
        refusals += status != PILASTER_OK;
    }
    CHECK(is_catalog_query(scenario) && s.options.threads <= 1 ? requests == 0 : refusals > 0);
}

static void obey_limits(int scenario, scene s) {
    uint64_t expected = right_answer(scenario, s);
    size_t needed;
    s.options.memory_limit = 1;
    CHECK(watch(scenario, &s, 0, 0) == PILASTER_ERR_LIMIT && peak == 0);
    CHECK(sscanf(pilaster_last_error(), "memory_limit is too small: %zu", &needed) == 1);
    size_t limits[] = {needed / 3, needed - needed / 4, needed, needed + needed / 3, 3 * needed, 20 * needed};
    for (size_t i = 0; i < COUNT(limits); i++) {
        s.options.memory_limit = limits[i];
        pilaster_status status = watch(scenario, &s, 0, 0);
        CHECK(peak <= limits[i]);
        CHECK(status == PILASTER_OK ? s.digest == expected : status == PILASTER_ERR_LIMIT && limits[i] < needed);
    }
}

/* Under a limit that is too small for threads, a catalog query runs without them. */
static void accept_any_limit(int scenario, scene s) {
    uint64_t expected = right_answer(scenario, s);
    for (s.options.memory_limit = 1; s.options.memory_limit < 1 << 27; s.options.memory_limit *= 4)
        CHECK(watch(scenario, &s, 0, 0) == PILASTER_OK && s.digest == expected && peak <= s.options.memory_limit);
    CHECK(peak > 0);
}

/* A catalog holds what it says, and takes O(n / min_len) words at every moment of its build. */
static void measure_catalog(pilaster_text reference, size_t min_len, size_t threads) {
    pilaster_options options = with_tau(0);
    pilaster_catalog *catalog;
    options.threads = threads;
    peak = 0, is_watched = 1;
    OK(pilaster_catalog_build(&reference, 1, min_len, &options, &catalog));
    is_watched = 0;
    CHECK(held == pilaster_catalog_bytes(catalog));
    /* Fibonacci words come nearest, with about 17 words. */
    CHECK(peak <= 24 * sizeof(size_t) * reference.len / min_len + (1 << 16));
    pilaster_catalog_free(catalog);
    CHECK(held == 0);
}

/* Matchers of maximal matches, repeats, copies, and catalogs that are built, reloaded and queried. */
static void play_on_near_copies(char *letters, size_t threads) {
    static const int scenarios[] = {
        STREAM_SHORT, STREAM_MEDIUM, STREAM_LONG, CATALOG_LONG, REPEATS_ALL, REPEATS_LATER, CATALOG_IMAGE,
        MAXIMAL_LONG, ALL_PAIRS, OCCURRENCES, COPIES_LONG, STRANDS_BUILD, STRANDS_MAXIMAL};
    scene s = stage(letters, 160000, 80000, 0, NEAR_COPIES, 0);
    s.min_len = 31, s.options.threads = threads;
    const pilaster_text built[] = {s.pattern, bytes(s.text.data, s.text.len / 2)}, saved[] = {s.pattern, s.text};
    CHECK(folds(built, COUNT(built), s.min_len) && folds(saved, COUNT(saved), s.min_len));
    for (size_t i = 0; i < COUNT(scenarios); i++) {
        fail_each_request(scenarios[i], s);
        if (needs_memory(scenarios[i])) obey_limits(scenarios[i], s);
    }
}

int main(void) {
    static char letters[270000];
    for (int scenario = 0; scenario < SCENARIOS; scenario++) {
        for (int family = 0; family < FAMILIES; family++) {
            scene scenes[] = {stage(letters, 6000, 1500, 2, family, 16), stage(letters, 6000, 1500, 2, family, 0),
                              stage(letters, 6000, 60, 7, family, 0)};
            for (size_t i = 0; i < COUNT(scenes); i++) {
                fail_each_request(scenario, scenes[i]);
                if (needs_memory(scenario)) obey_limits(scenario, scenes[i]);
            }
        }
        /* Long enough for several jobs, in a search and in building an index. */
        scene threaded = stage(letters, scenario <= STREAM_CIRCULAR ? 20000 : sizeof letters, 9000, 1, RANDOM, 16);
        threaded.options.threads = scenario <= CATALOG_SHORT || scenario == MAXIMAL_SHORT ? 3 : 2;
        fail_each_request(scenario, threaded);
        if (needs_memory(scenario)) obey_limits(scenario, threaded);
        if (is_catalog_query(scenario)) accept_any_limit(scenario, threaded);
    }
    play_on_near_copies(letters, 1), play_on_near_copies(letters, 2);
    static char reference[1 << 22];
    for (int family = 0; family <= NEAR_COPIES; family++) {
        if (family != FAMILIES) fill(reference, sizeof reference, family);
        else memset(reference, 'N', sizeof reference);
        for (size_t min_len = 20; min_len <= 2000; min_len *= 10)
            measure_catalog(bytes(reference, sizeof reference), min_len, min_len == 200 ? 2 : 1);
    }
    return 0;
}
