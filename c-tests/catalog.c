/* The catalog: its answers against a stream's, progress, stopping, and the thread of its callbacks. */
#define _GNU_SOURCE
#include "check.h"
#include <pthread.h>

/* The first query is long enough for threads to share it. */
enum { N = 140000, MIN_LEN = 24, READS = 100, READ_LEN = 150 };

static char reference_letters[N], query_letters[N];
static pilaster_text references[3], queries[1 + READS], patterns[N / 20];
static pthread_t caller;

/* Follows the callbacks of one call, and stops it at a given one of either kind, counted from 1. */
typedef struct {
    size_t last_progress, last_match, progress_calls, match_calls;
    uint64_t done, total;
    int has_stopped;
    const pilaster_text *asked;
} observer;

static int on_progress(void *context, uint64_t done, uint64_t total) {
    observer *seen = context;
    CHECK(pthread_equal(pthread_self(), caller) && !seen->has_stopped && seen->done <= done && done <= total);
    seen->done = done, seen->total = total;
    return seen->has_stopped = ++seen->progress_calls == seen->last_progress;
}

static int on_match(void *context, size_t query, const pilaster_match *match) {
    observer *seen = context;
    CHECK(pthread_equal(pthread_self(), caller) && !seen->has_stopped && match->start + match->len <= seen->asked[query].len);
    return seen->has_stopped = ++seen->match_calls == seen->last_match;
}

static pilaster_options observed(observer *seen, size_t threads) {
    return (pilaster_options){sizeof(pilaster_options), .threads = threads, .on_progress = on_progress, .progress_context = seen};
}

/* The queries are the references with a fault in about every hundred letters. */
static void prepare(int family) {
    uint64_t state = 0;
    fill(reference_letters, N, family);
    for (size_t i = 0; i < N; i++) query_letters[i] = next_random(&state) % 100 ? reference_letters[i] : 'N';
    references[0] = bytes(reference_letters, N / 3), references[1] = bytes(NULL, 0);
    references[2] = bytes(reference_letters + N / 3, N - N / 3);
    queries[0] = bytes(query_letters, N);
    for (size_t i = 1; i <= READS; i++) queries[i] = bytes(query_letters + 997 * i, i % 9 ? READ_LEN : i % 4 * 12);
    for (size_t i = 0; i < COUNT(patterns); i++) patterns[i] = bytes(query_letters + 19 * i, MIN_LEN + i % 50);
}

/* What is left of the catalog's answers, and the query that a stream is reading. */
typedef struct {
    const pilaster_match *matches;
    const size_t *queries;
    size_t count, query;
} answers;

static int expect_next(void *context, const pilaster_match *expected) {
    answers *rest = context;
    CHECK(rest->count-- > 0 && *rest->queries++ == rest->query);
    const pilaster_match found = *rest->matches++;
    CHECK(found.start == expected->start && found.len == expected->len && found.distance == 0);
    CHECK(found.text < COUNT(references) && found.offset + found.len <= references[found.text].len);
    CHECK(!memcmp((const char *)references[found.text].data + found.offset, (const char *)queries[rest->query].data + found.start, found.len));
    return 0;
}

static void agrees_with_a_stream(size_t asked, size_t threads) {
    pilaster_options options = with_tau(0);
    pilaster_catalog *catalog;
    pilaster_collector *collector;
    pilaster_matcher *matcher;
    pilaster_stream *stream;
    answers rest;
    options.threads = threads;
    OK(pilaster_catalog_build(references, COUNT(references), MIN_LEN, &options, &catalog));
    OK(pilaster_collector_new(0, &collector));
    OK(pilaster_catalog_maximal(catalog, queries, COUNT(queries), asked, &options, pilaster_collect_query, collector));
    OK(pilaster_collector_matches(collector, &rest.matches, &rest.count));
    OK(pilaster_collector_queries(collector, &rest.queries, &rest.count));
    CHECK(rest.count > READS && pilaster_catalog_min_len(catalog) == MIN_LEN);

    options.memory_limit = 1 << 28;
    OK(pilaster_matcher_maximal(references, COUNT(references), asked ? asked : MIN_LEN, &options, &matcher));
    OK(pilaster_stream_open(matcher, expect_next, &rest, &stream));
    for (rest.query = 0; rest.query < COUNT(queries); rest.query++) {
        OK(pilaster_stream_feed(stream, queries[rest.query]));
        OK(pilaster_stream_finish(stream));
        OK(pilaster_stream_reset(stream));
    }
    CHECK(rest.count == 0);
    pilaster_stream_free(stream), pilaster_matcher_free(matcher);
    pilaster_collector_free(collector), pilaster_catalog_free(catalog);
}

/* A call that makes fewer callbacks than the one that would stop it runs to its end. */
static void check_outcome(pilaster_status status, observer seen) {
    CHECK(seen.has_stopped ? status == PILASTER_STOPPED : status == PILASTER_OK && seen.total > 0 && seen.done == seen.total);
}

/* A catalog of both strands also skips a letter. */
static void stops_when_asked(size_t threads, uint64_t mode) {
    pilaster_catalog *catalog = NULL;
    observer seen;
    const pilaster_options options = observed(&seen, threads);
    for (size_t last = 1; !catalog; last *= 2) {
        seen = (observer){.last_progress = last};
        pilaster_status status = mode ? pilaster_catalog_build_with(references, COUNT(references), MIN_LEN, mode, string("N"), &options, &catalog)
                                      : pilaster_catalog_build(references, COUNT(references), MIN_LEN, &options, &catalog);
        check_outcome(status, seen);
        CHECK((catalog == NULL) == seen.has_stopped && (last > 1 || seen.has_stopped));
    }
    for (int lookup = MAXIMAL; lookup < LOOKUPS; lookup++) {
        const pilaster_text *asked = lookup < LOCATE ? queries : patterns;
        const size_t count = lookup < LOCATE ? COUNT(queries) : COUNT(patterns);
        size_t letters = 0;
        for (size_t i = 0; i < count; i++) letters += asked[i].len;
        for (int by_match = 0; by_match < (lookup == COUNTS ? 1 : 2); by_match++) {
            for (size_t last = 1; last == 1 || seen.has_stopped; last *= by_match ? 16 : 2) {
                seen = (observer){.last_progress = by_match ? 0 : last, .last_match = by_match ? last : 0, .asked = asked};
                const pilaster_status status = ask_catalog(lookup, catalog, asked, count, &options, on_match, &seen);
                check_outcome(status, seen);
                CHECK(last > 1 || (seen.has_stopped && seen.done < letters));
            }
            CHECK(seen.total == letters);
        }
    }
    pilaster_catalog_free(catalog);
}

static void the_named_limit_works(void) {
    pilaster_options options = with_tau(0);
    pilaster_catalog *catalog;
    matches all = {0}, unlimited = {0};
    options.memory_limit = 1;
    CHECK(pilaster_catalog_build(references, COUNT(references), MIN_LEN, &options, &catalog) == PILASTER_ERR_LIMIT);
    options.memory_limit = named_limit();
    OK(pilaster_catalog_build(references, COUNT(references), MIN_LEN, &options, &catalog));
    CHECK(pilaster_catalog_bytes(catalog) > 0 && pilaster_catalog_bytes(catalog) <= options.memory_limit);
    /* A query needs no memory. */
    options.memory_limit = 1;
    OK(pilaster_catalog_maximal(catalog, queries, COUNT(queries), 0, &options, keep_query_match, &all));
    OK(pilaster_catalog_maximal(catalog, queries, COUNT(queries), 0, NULL, keep_query_match, &unlimited));
    CHECK(all.count > 0 && all.count == unlimited.count);
    pilaster_catalog_free(catalog);
}

/* A folded catalog, its image and the catalog that files everything all count as a scan does. */
static void folding_changes_no_count(void) {
    enum { VARIANTS = 40, LEN = 20000, PATTERNS = 100 };
    static char letters[VARIANTS * LEN];
    pilaster_text variants[VARIANTS], asked[PATTERNS];
    uint64_t expected[PATTERNS] = {0}, counts[PATTERNS], state = 0;
    fill(letters, sizeof letters, NEAR_COPIES);
    for (size_t i = 0; i < VARIANTS; i++) variants[i] = bytes(letters + i * LEN, LEN);
    for (size_t i = 0; i < PATTERNS; i++) {
        asked[i] = bytes(letters + next_random(&state) % (sizeof letters - 500), MIN_LEN + 4 * i);
        for (const char *at = letters; (at = memmem(at, (size_t)(letters + sizeof letters - at), asked[i].data, asked[i].len)); at++)
            expected[i] += (size_t)(at - letters) % LEN + asked[i].len <= LEN;
    }
    pilaster_options options = with_tau(0);
    pilaster_catalog *folded, *plain, *loaded;
    options.flags = PILASTER_FAST_COUNT;
    OK(pilaster_catalog_build(variants, VARIANTS, MIN_LEN, NULL, &folded));
    OK(pilaster_catalog_build(variants, VARIANTS, MIN_LEN, &options, &plain));
    CHECK(5 * pilaster_catalog_bytes(folded) < pilaster_catalog_bytes(plain));
    const size_t room = pilaster_catalog_bytes(folded) + 4096;
    image saved = {malloc(room), room, 0};
    OK(pilaster_catalog_save(folded, keep_bytes, &saved));
    OK(pilaster_catalog_load(saved.words, saved.len, variants, VARIANTS, NULL, &loaded));
    pilaster_catalog *all[] = {folded, plain, loaded};
    for (size_t i = 0; i < COUNT(all); i++) {
        OK(pilaster_catalog_count(all[i], asked, PATTERNS, NULL, counts));
        CHECK(!memcmp(counts, expected, sizeof counts));
        pilaster_catalog_free(all[i]);
    }
    free(saved.words);
}

int main(void) {
    caller = pthread_self();
    folding_changes_no_count();
    for (int family = 0; family < FAMILIES; family++) {
        prepare(family);
        agrees_with_a_stream(0, 2);
        agrees_with_a_stream(90, 1);
        the_named_limit_works();
    }
    prepare(RANDOM);
    for (size_t i = 0; i < N; i += 5000) reference_letters[i] = 'N';
    stops_when_asked(1, 0), stops_when_asked(2, 0);
    stops_when_asked(1, PILASTER_BOTH_STRANDS), stops_when_asked(2, PILASTER_BOTH_STRANDS);
    prepare(NEAR_COPIES);
    CHECK(folds(references, COUNT(references), MIN_LEN));
    agrees_with_a_stream(0, 2);
    agrees_with_a_stream(90, 1);
    the_named_limit_works();
    stops_when_asked(1, 0), stops_when_asked(2, 0);
    stops_when_asked(1, PILASTER_BOTH_STRANDS), stops_when_asked(2, PILASTER_BOTH_STRANDS);
    return 0;
}
