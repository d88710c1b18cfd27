/* Repeats and copies: their answers against a catalog's counts, progress, stopping, and the thread of the callbacks. */
#define _GNU_SOURCE
#include "check.h"
#include <pthread.h>

/* Long enough for threads to share. At this min_len, a few in a hundred random windows repeat. */
enum { N = 270000, CUT = N / 3, MIN_LEN = 12 };

static char letters[N], is_repeated[N];
static pilaster_text texts[3];
static pthread_t caller;

/* Follows the callbacks of one call, and stops it at a given one of either kind, counted from 1. */
typedef struct {
    size_t last_progress, last_match, progress_calls, match_calls, end, covered;
    uint64_t done, total;
    int has_stopped;
} observer;

static int on_progress(void *context, uint64_t done, uint64_t total) {
    observer *seen = context;
    CHECK(pthread_equal(pthread_self(), caller) && !seen->has_stopped && seen->done <= done && done <= total);
    seen->done = done, seen->total = total;
    return seen->has_stopped = ++seen->progress_calls == seen->last_progress;
}

static int on_match(void *context, const pilaster_match *match) {
    observer *seen = context;
    CHECK(pthread_equal(pthread_self(), caller) && !seen->has_stopped && match->offset == 0 && match->distance == 0);
    CHECK(match->text < COUNT(texts) && match->start + match->len <= texts[match->text].len);
    const size_t start = (match->text ? CUT : 0) + match->start;
    /* Ranges touch only where texts do. */
    CHECK((start > seen->end || (start == seen->end && match->start == 0)) && !memchr(is_repeated + start, 0, match->len));
    seen->end = start + match->len, seen->covered += match->len;
    return seen->has_stopped = ++seen->match_calls == seen->last_match;
}

/* Marks each letter of a window that occurs twice, and returns their number. */
static size_t prepare(void) {
    static pilaster_text windows[N];
    static uint64_t counts[N];
    pilaster_catalog *catalog;
    size_t count = 0, covered = 0;
    fill(letters, N, RANDOM);
    memset(letters + CUT - 500, 'N', 1000);
    texts[0] = bytes(letters, CUT), texts[1] = bytes(NULL, 0), texts[2] = bytes(letters + CUT, N - CUT);
    for (size_t i = 0; i + MIN_LEN <= N; i++)
        if (i + MIN_LEN <= CUT || i >= CUT) windows[count++] = bytes(letters + i, MIN_LEN);
    OK(pilaster_catalog_build(texts, COUNT(texts), MIN_LEN, NULL, &catalog));
    OK(pilaster_catalog_count(catalog, windows, count, NULL, counts));
    pilaster_catalog_free(catalog);
    for (size_t i = 0; i < count; i++)
        if (counts[i] > 1) memset(is_repeated + ((const char *)windows[i].data - letters), 1, MIN_LEN);
    for (size_t i = 0; i < N; i++) covered += (size_t)is_repeated[i];
    return covered;
}

static void stops_when_asked(size_t threads, size_t memory_limit, size_t covered) {
    observer seen;
    const pilaster_options options = {sizeof options, .memory_limit = memory_limit, .threads = threads,
                                      .on_progress = on_progress, .progress_context = &seen};
    for (int by_match = 0; by_match < 2; by_match++) {
        for (size_t last = 1; last == 1 || seen.has_stopped; last *= by_match ? 300 : 4) {
            seen = by_match ? (observer){.last_match = last} : (observer){.last_progress = last};
            const pilaster_status status = pilaster_repeats(texts, COUNT(texts), MIN_LEN, PILASTER_ALL_COPIES, &options, on_match, &seen);
            CHECK(status == (seen.has_stopped ? PILASTER_STOPPED : PILASTER_OK) && (last > 1 || seen.has_stopped));
        }
        CHECK(seen.covered == covered && seen.total >= N && seen.done == seen.total);
    }
}

/* Each copy has the letters of its source, which comes before it. Copies may overlap. */
static int on_copy(void *context, size_t query, const pilaster_match *match) {
    observer *seen = context;
    const size_t start = (query ? CUT : 0) + match->start, source = (match->text ? CUT : 0) + match->offset, end = start + match->len;
    CHECK(pthread_equal(pthread_self(), caller) && !seen->has_stopped && match->start + match->len <= texts[query].len);
    CHECK(match->len >= MIN_LEN && source < start && end > seen->end && !memcmp(letters + start, letters + source, match->len));
    seen->covered += end - (start > seen->end ? start : seen->end), seen->end = end;
    return seen->has_stopped = ++seen->match_calls == seen->last_match;
}

static int add_len(void *sum, const pilaster_match *match) { return *(size_t *)sum += match->len, 0; }

static void copies_stop_when_asked(size_t threads, size_t memory_limit) {
    observer seen;
    const pilaster_options options = {sizeof options, .memory_limit = memory_limit, .threads = threads,
                                      .on_progress = on_progress, .progress_context = &seen};
    size_t covered = 0;
    OK(pilaster_repeats(texts, COUNT(texts), MIN_LEN, PILASTER_LATER_COPIES, NULL, add_len, &covered));
    for (int by_match = 0; by_match < 2; by_match++) {
        for (size_t last = 1; last == 1 || seen.has_stopped; last *= by_match ? 300 : 4) {
            seen = by_match ? (observer){.last_match = last} : (observer){.last_progress = last};
            const pilaster_status status = pilaster_copies(texts, COUNT(texts), MIN_LEN, &options, on_copy, &seen);
            CHECK(status == (seen.has_stopped ? PILASTER_STOPPED : PILASTER_OK) && (last > 1 || seen.has_stopped));
        }
        CHECK(seen.covered == covered && seen.total >= N && seen.done == seen.total);
    }
}

int main(void) {
    const size_t covered = prepare(), always_enough = (1 << 20) + 32 * COUNT(texts) + 4 * N / MIN_LEN;
    caller = pthread_self();
    stops_when_asked(1, always_enough, covered);
    stops_when_asked(2, 0, covered);
    copies_stop_when_asked(1, 2 * always_enough);
    copies_stop_when_asked(2, 0);
    return 0;
}
