/* Bad arguments for every exported function. Each call is tried with each of its arguments spoilt in
 * every way, and must give the right status and a message. The states are tested with the streams. */
#include "check.h"

/* Everything that a call can take. One field at a time is spoilt. */
typedef struct {
    pilaster_text a, b, *list;
    pilaster_fragment f, g, *fs, *gs;
    const pilaster_options *options;
    pilaster_index *index;
    pilaster_matcher *matcher;
    pilaster_stream *stream;
    pilaster_cpm_online *online;
    pilaster_collector *collector;
    pilaster_catalog *catalog;
    pilaster_searcher *searcher;
    pilaster_on_match on_match;
    pilaster_on_query_match on_query_match;
    pilaster_on_progression on_values;
    size_t count;
    void *out, *second;
} arguments;

enum { A = 1, B = 2, LIST = 4, F = 8, G = 16, ARRAYS = 32, OPTIONS = 64, HANDLE = 128, CALLBACK = 256, OUT = 512,
       SECOND = 1024, NONEMPTY = 2048, NEW = 4096, ANY_LIMIT = 8192 };

#define SEARCH (A | B | OPTIONS | CALLBACK | NONEMPTY)
#define CALLS(X) \
    X(LIST | OPTIONS | OUT | NEW, pilaster_index_build(x.list, x.count, x.options, x.out)) \
    X(HANDLE | OUT, pilaster_index_text(x.index, 0, x.out)) \
    X(HANDLE | F | OUT, pilaster_extract(x.index, x.f, 0, 1, x.out)) \
    X(HANDLE | F | OUT, pilaster_access(x.index, x.f, 0, x.out)) \
    X(HANDLE | F | G | OUT, pilaster_lce(x.index, x.f, x.g, x.out)) \
    X(HANDLE | F | G | OUT, pilaster_lce_reverse(x.index, x.f, x.g, x.out)) \
    X(HANDLE | F | G | OUT, pilaster_compare(x.index, x.f, x.g, x.out)) \
    X(HANDLE | F | G | OUT | NONEMPTY, pilaster_ipm(x.index, x.f, x.g, x.out)) \
    X(HANDLE | F | G | ARRAYS | OUT, pilaster_lce_batch(x.index, x.fs, x.gs, x.count, x.out)) \
    X(HANDLE | F | G | ARRAYS | OUT, pilaster_lce_reverse_batch(x.index, x.fs, x.gs, x.count, x.out)) \
    X(HANDLE | F | G | ARRAYS | OUT | NONEMPTY, pilaster_ipm_batch(x.index, x.fs, x.gs, x.count, x.out)) \
    X(HANDLE | F | G | OUT | NONEMPTY, pilaster_find(x.index, x.f, NULL, x.g, x.out)) \
    X(HANDLE | F | G | CALLBACK | NONEMPTY, pilaster_occurrences(x.index, x.f, x.g, x.on_values, NULL)) \
    X(HANDLE | F | OUT, pilaster_two_period(x.index, x.f, x.out)) \
    X(HANDLE | F | OUT | SECOND, pilaster_run(x.index, x.f, x.out, x.second)) \
    X(HANDLE | F | CALLBACK, pilaster_periods(x.index, x.f, x.on_values, NULL)) \
    X(HANDLE | F | G | CALLBACK, pilaster_overlaps(x.index, x.f, x.g, x.on_values, NULL)) \
    X(HANDLE | F | G | OUT, pilaster_rotations(x.index, x.f, x.g, x.out)) \
    X(A | B | CALLBACK | NONEMPTY, pilaster_cpm(x.a, x.b, x.on_match, NULL)) \
    X(A | OUT, pilaster_least_rotation(x.a, x.out)) \
    X(A | OUT | NONEMPTY | NEW, pilaster_cpm_online_new(x.a, x.out)) \
    X(HANDLE | B | CALLBACK, pilaster_cpm_online_advance(x.online, x.b, x.on_match, NULL)) \
    X(LIST | OPTIONS | OUT | NEW, pilaster_matcher_maximal(x.list, x.count, 1, x.options, x.out)) \
    X(LIST | OPTIONS | OUT | NEW, pilaster_matcher_longest(x.list, x.count, x.options, x.out)) \
    X(A | OPTIONS | OUT | NONEMPTY | NEW, pilaster_matcher_circular(x.a, x.options, x.out)) \
    X(HANDLE | CALLBACK | OUT | NEW, pilaster_stream_open(x.matcher, x.on_match, NULL, x.out)) \
    X(HANDLE | B, pilaster_stream_feed(x.stream, x.b)) \
    X(HANDLE, pilaster_stream_finish(x.stream)) \
    X(HANDLE, pilaster_stream_reset(x.stream)) \
    X(SEARCH, pilaster_search_hamming(x.a, x.b, 1, x.options, x.on_match, NULL)) \
    X(SEARCH, pilaster_search_edit(x.a, x.b, SIZE_MAX, x.options, x.on_match, NULL)) \
    X(SEARCH, pilaster_search_wildcards(x.a, x.b, 1, UINT64_MAX, x.options, x.on_match, NULL)) \
    X(SEARCH, pilaster_cpm_hamming(x.a, x.b, SIZE_MAX, x.options, x.on_match, NULL)) \
    X(SEARCH, pilaster_cpm_edit(x.a, x.b, 1, x.options, x.on_match, NULL)) \
    X(LIST | OPTIONS | OUT | NEW, pilaster_catalog_build(x.list, x.count, 3, x.options, x.out)) \
    X(HANDLE | LIST | OPTIONS | CALLBACK | ANY_LIMIT, \
      pilaster_catalog_maximal(x.catalog, x.list, x.count, 0, x.options, x.on_query_match, NULL)) \
    X(HANDLE | LIST | OPTIONS | CALLBACK | ANY_LIMIT, \
      pilaster_catalog_pairs(x.catalog, x.list, x.count, 0, x.options, x.on_query_match, NULL)) \
    X(HANDLE | LIST | OPTIONS | CALLBACK | ANY_LIMIT, \
      pilaster_catalog_locate(x.catalog, x.list, x.count, x.options, x.on_query_match, NULL)) \
    X(HANDLE | LIST | OPTIONS | OUT | ANY_LIMIT, pilaster_catalog_count(x.catalog, x.list, x.count, x.options, x.out)) \
    X(LIST | OPTIONS | CALLBACK, pilaster_repeats(x.list, x.count, 3, PILASTER_ALL_COPIES, x.options, x.on_match, NULL)) \
    X(LIST | OPTIONS | CALLBACK, pilaster_copies(x.list, x.count, 3, x.options, x.on_query_match, NULL)) \
    X(LIST | OPTIONS | OUT | NEW, pilaster_catalog_build_with(x.list, x.count, 3, PILASTER_BOTH_STRANDS, skip, x.options, x.out)) \
    X(B | OUT | NEW, pilaster_catalog_build_with(&skip, 1, 3, 0, x.b, x.options, x.out)) \
    X(LIST | OPTIONS | OUT | NEW, pilaster_searcher_new(x.list, x.count, SIZE_MAX, 63, NULL, 0, x.options, x.out)) \
    X(HANDLE | LIST | OPTIONS | CALLBACK, pilaster_searcher_run(x.searcher, x.list, x.count, x.options, x.on_query_match, NULL)) \
    X(A | B | OPTIONS | OUT, pilaster_align(x.a, x.b, SIZE_MAX, x.options, NULL, NULL, x.out)) \
    X(A | B | OPTIONS | OUT, pilaster_align_with(x.a, x.b, SIZE_MAX, pairs, COUNT(pairs), x.options, NULL, NULL, x.out)) \
    X(A, pilaster_reverse_complement(x.a, x.out)) \
    X(A | B | OPTIONS | OUT | SECOND, pilaster_best_rotation(x.a, x.b, SIZE_MAX, x.options, x.out, x.second)) \
    X(A | B | OPTIONS | OUT, pilaster_best_overlap(x.a, x.b, SIZE_MAX, x.options, x.out)) \
    X(HANDLE | CALLBACK, pilaster_index_save(x.index, x.on_match ? on_bytes : NULL, NULL)) \
    X(HANDLE | CALLBACK, pilaster_catalog_save(x.catalog, x.on_match ? on_bytes : NULL, NULL)) \
    X(LIST | OPTIONS | OUT | NEW, pilaster_index_load(images[0].words, images[0].len, x.list, x.count, x.options, x.out)) \
    X(LIST | OPTIONS | OUT | NEW, pilaster_catalog_load(images[1].words, images[1].len, x.list, x.count, x.options, x.out)) \
    X(OUT | NEW, pilaster_collector_new(0, x.out)) \
    X(HANDLE | OUT | SECOND, pilaster_collector_matches(x.collector, x.out, x.second)) \
    X(HANDLE | OUT | SECOND, pilaster_collector_queries(x.collector, x.out, x.second)) \
    X(HANDLE, pilaster_collector_clear(x.collector))

static const uint16_t skipped = 2;
static const pilaster_text skip = {&skipped, 1, sizeof skipped};
static const pilaster_equality pairs[] = {{1, 2}, {0, UINT64_MAX}, {3, 3}, {1, 2}};

/* Of an index and of a catalog. */
static uint64_t image_words[2][1000];
static image images[] = {{image_words[0], sizeof *image_words, 0}, {image_words[1], sizeof *image_words, 0}};

static int on_bytes(void *context, const void *piece, size_t len) { return (void)context, (void)piece, (void)len, 0; }

static pilaster_status call(size_t number, arguments x) {
    pilaster_text list[] = {x.a, x.b};
    pilaster_fragment fs[] = {{0, 0, 9}, x.f}, gs[] = {{0, 0, 9}, x.g};
    x.list = x.list ? list : NULL, x.fs = x.fs ? fs : NULL, x.gs = x.gs ? gs : NULL;
#define X(takes, expression) if (number-- == 0) return expression;
    CALLS(X)
#undef X
    abort();
}

#define X(takes, expression) {takes, #expression},
static const struct { int takes; const char *text; } calls[] = {CALLS(X)};

static const uint64_t letters[4] = {1, 2, 3, 4}, UNTOUCHED = 0x5a5a5a5a5a5a5a5a;
static uint64_t outputs[8];
static arguments good;

static int on_match(void *context, const pilaster_match *match) { return (void)context, (void)match, 0; }
static int on_query_match(void *context, size_t query, const pilaster_match *match) { return (void)query, on_match(context, match); }
static int on_values(void *context, const pilaster_progression *values) { return (void)context, (void)values, 0; }

static void refuses(size_t number, arguments x, pilaster_status expected, const char *words) {
    for (size_t i = 0; i < COUNT(outputs); i++) outputs[i] = UNTOUCHED;
    pilaster_status status = call(number, x);
    int clears_handle = calls[number].takes & NEW && x.out == good.out;
    check(status == expected && strstr(pilaster_last_error(), words), calls[number].text, words, (int)status);
    for (size_t i = 0; i < COUNT(outputs); i++) CHECK(outputs[i] == (i == 0 && clears_handle ? 0 : UNTOUCHED));
}

#define SPOIL(kinds, change, status, words) \
    if (calls[number].takes & (kinds)) { \
        arguments x = good; \
        change; \
        refuses(number, x, PILASTER_ERR_##status, words); \
    }

#define SPOIL_TEXT(kinds, text) \
    SPOIL(kinds, text.data = NULL, NULL, "data") \
    SPOIL(kinds, text.letter_size = 3, ARGUMENT, "letter_size is 3") \
    SPOIL(kinds, text.len = SIZE_MAX, ARGUMENT, "18446744073709551615") \
    SPOIL(kinds, text.len = SIZE_MAX / 2 + 2, ARGUMENT, "memory") \
    SPOIL(kinds, text.data = (const char *)letters + 1, ARGUMENT, "aligned") \
    SPOIL(kinds, text.data = (const void *)(UINTPTR_MAX - 7), ARGUMENT, "wrap")

#define SPOIL_FRAGMENT(kind, fragment) \
    SPOIL(kind, fragment.text = 1, RANGE, "text 1") \
    SPOIL(kind, fragment.start = 30, RANGE, "start 30") \
    SPOIL(kind, fragment.start = SIZE_MAX - 2, RANGE, "within 32") \
    SPOIL(kind, fragment.len = SIZE_MAX, RANGE, "within 32")

static void spoil(size_t number) {
    struct { pilaster_options known; uint64_t unknown; } longer = {PILASTER_OPTIONS_INIT, 1};
    pilaster_options flagged = longer.known, shorter = flagged, huge = flagged, tight = flagged;
    longer.known.struct_size = sizeof longer, shorter.struct_size = 8, huge.struct_size = SIZE_MAX;
    flagged.flags = 1024, tight.memory_limit = 1;
    SPOIL_TEXT(A | LIST, x.a)
    SPOIL_TEXT(B | LIST, x.b)
    SPOIL(B | LIST, x.b.letter_size = 1, ARGUMENT, "letter_size 1")
    SPOIL(LIST, x.list = NULL, NULL, "NULL")
    SPOIL(LIST | ARRAYS, x.count = SIZE_MAX / 8, ARGUMENT, "memory")
    SPOIL_FRAGMENT(F, x.f)
    SPOIL_FRAGMENT(G, x.g)
    SPOIL(ARRAYS, x.fs = NULL, NULL, "NULL")
    SPOIL(ARRAYS, x.gs = NULL, NULL, "NULL")
    SPOIL(NONEMPTY, x.a.len = x.f.len = 0, ARGUMENT, "pattern.len is 0")
    SPOIL(OPTIONS, x.options = &longer.known, ARGUMENT, "must be zero")
    SPOIL(OPTIONS, x.options = &shorter, ARGUMENT, "struct_size is 8")
    SPOIL(OPTIONS, x.options = &huge, ARGUMENT, "struct_size")
    SPOIL(OPTIONS, x.options = &flagged, ARGUMENT, "flags is 1024")
    SPOIL(calls[number].takes & ANY_LIMIT ? 0 : OPTIONS, x.options = &tight, LIMIT, "would be enough")
    SPOIL(HANDLE, (x.index = NULL, x.matcher = NULL, x.stream = NULL, x.online = NULL, x.collector = NULL, x.catalog = NULL,
                   x.searcher = NULL), NULL, "NULL")
    SPOIL(CALLBACK, (x.on_match = NULL, x.on_query_match = NULL, x.on_values = NULL), NULL, "on_")
    SPOIL(OUT, x.out = NULL, NULL, "NULL")
    SPOIL(OUT, x.out = (char *)outputs + 1, ARGUMENT, "aligned")
    SPOIL(SECOND, x.second = NULL, NULL, "NULL")
}

/* The extremes that are valid: a longer struct of zeros, and the greatest value of every option. */
static void accepts_extremes(void) {
    struct { pilaster_options known; uint64_t unknown; } longer = {{sizeof longer, SIZE_MAX, SIZE_MAX, SIZE_MAX, UINT64_MAX, 1, NULL, NULL}, 0};
    pilaster_index *index;
    pilaster_matcher *matcher;
    OK(pilaster_index_build(&good.a, 1, &longer.known, &index)), pilaster_index_free(index);
    OK(pilaster_matcher_maximal(&good.a, 1, SIZE_MAX, &longer.known, &matcher)), pilaster_matcher_free(matcher);
    OK(pilaster_matcher_maximal(&good.a, 1, SIZE_MAX, NULL, &matcher)), pilaster_matcher_free(matcher);
    OK(pilaster_matcher_longest(&good.a, 1, &longer.known, &matcher)), pilaster_matcher_free(matcher);
    OK(pilaster_matcher_circular(good.a, &longer.known, &matcher)), pilaster_matcher_free(matcher);
    OK(pilaster_cpm_edit(good.a, good.b, SIZE_MAX, &longer.known, on_match, NULL));
    CHECK(pilaster_matcher_maximal(&good.a, 1, 0, NULL, &matcher) == PILASTER_ERR_ARGUMENT && !matcher);
}

/* The catalog's own rules on lengths, letters and empty lists. */
static void catalog_rules(void) {
    const pilaster_options greatest = {sizeof greatest, SIZE_MAX, SIZE_MAX, SIZE_MAX, UINT64_MAX, 1, NULL, NULL};
    const pilaster_text narrow = bytes(letters, 16);
    pilaster_catalog *catalog = good.catalog;
    matches all = {0};
    CHECK(pilaster_catalog_build(&good.a, 1, 0, NULL, &catalog) == PILASTER_ERR_ARGUMENT && !catalog);
    CHECK(strstr(pilaster_last_error(), "min_len is 0"));
    CHECK(pilaster_catalog_maximal(good.catalog, &good.a, 1, 2, NULL, keep_query_match, &all) == PILASTER_ERR_ARGUMENT);
    CHECK(strstr(pilaster_last_error(), "min_len is 2") && strchr(pilaster_last_error(), '3'));
    CHECK(pilaster_catalog_maximal(good.catalog, &narrow, 1, 0, NULL, keep_query_match, &all) == PILASTER_ERR_ARGUMENT);
    CHECK(strstr(pilaster_last_error(), "letter_size 1"));
    OK(pilaster_catalog_maximal(good.catalog, NULL, 0, 0, NULL, keep_query_match, &all));
    OK(pilaster_catalog_maximal(good.catalog, &good.a, 1, SIZE_MAX, &greatest, keep_query_match, &all));
    OK(pilaster_catalog_build(NULL, 0, 1, NULL, &catalog));
    OK(pilaster_catalog_maximal(catalog, &narrow, 1, 0, NULL, keep_query_match, &all)), pilaster_catalog_free(catalog);
    OK(pilaster_catalog_build(&good.a, 1, SIZE_MAX, &greatest, &catalog));
    OK(pilaster_catalog_maximal(catalog, &good.a, 1, 0, NULL, keep_query_match, &all));
    CHECK(pilaster_catalog_min_len(catalog) == SIZE_MAX && all.count == 0);
    pilaster_catalog_free(catalog);
    OK(pilaster_catalog_build(&good.a, 1, 1, &greatest, &catalog));
    OK(pilaster_catalog_maximal(catalog, &good.a, 1, 0, &greatest, keep_query_match, &all));
    CHECK(all.count == 1 && all.first[0].len == good.a.len);
    pilaster_catalog_free(catalog);
}

static void lookup_rules(void) {
    const pilaster_options greatest = {sizeof greatest, SIZE_MAX, SIZE_MAX, SIZE_MAX, UINT64_MAX, 1, NULL, NULL};
    const pilaster_text narrow = bytes(letters, 16);
    pilaster_catalog *empty;
    matches all = {0};
    uint64_t count = UNTOUCHED;
    CHECK(pilaster_catalog_pairs(good.catalog, &good.a, 1, 2, NULL, keep_query_match, &all) == PILASTER_ERR_ARGUMENT);
    CHECK(strstr(pilaster_last_error(), "min_len is 2"));
    OK(pilaster_catalog_pairs(good.catalog, &good.a, 1, SIZE_MAX, &greatest, keep_query_match, &all));
    OK(pilaster_catalog_build(NULL, 0, 1, NULL, &empty));
    for (int lookup = PAIRS; lookup < LOOKUPS; lookup++) {
        CHECK(ask_catalog(lookup, good.catalog, &narrow, 1, NULL, keep_query_match, &all) == PILASTER_ERR_ARGUMENT);
        OK(ask_catalog(lookup, good.catalog, NULL, 0, NULL, keep_query_match, &all));
        OK(ask_catalog(lookup, empty, &narrow, 1, &greatest, keep_query_match, &all));
    }
    OK(pilaster_catalog_count(good.catalog, NULL, 0, NULL, NULL));
    CHECK(!pilaster_catalog_count(empty, &narrow, 1, NULL, &count) && count == 0 && all.count == 0);
    CHECK(!pilaster_catalog_count(good.catalog, &good.a, 1, &greatest, &count) && count == 1);
    pilaster_catalog_free(empty);
}

/* It also makes the images for the other tests. */
static void image_rules(void) {
    const pilaster_text texts[] = {good.a, good.b};
    const char *start = (const char *)images[0].words;
    pilaster_index *index;
    pilaster_catalog *catalog;
    OK(pilaster_index_build(texts, 2, NULL, &index)), OK(pilaster_index_save(index, keep_bytes, &images[0]));
    OK(pilaster_catalog_build(texts, 2, 3, NULL, &catalog)), OK(pilaster_catalog_save(catalog, keep_bytes, &images[1]));
    pilaster_index_free(index), pilaster_catalog_free(catalog);
    CHECK(pilaster_index_load(NULL, 8, texts, 2, NULL, &index) == PILASTER_ERR_NULL && !index);
    CHECK(pilaster_index_load(NULL, 0, texts, 2, NULL, &index) == PILASTER_ERR_IMAGE);
    CHECK(pilaster_index_load(start + 4, 80, texts, 2, NULL, &index) == PILASTER_ERR_ARGUMENT && strstr(pilaster_last_error(), "aligned"));
    CHECK(pilaster_index_load(start, SIZE_MAX, texts, 2, NULL, &index) == PILASTER_ERR_ARGUMENT);
    CHECK(pilaster_catalog_load(start, images[0].len, texts, 2, NULL, &catalog) == PILASTER_ERR_IMAGE && !catalog);
}

static void repeats_rules(void) {
    const pilaster_options greatest = {sizeof greatest, SIZE_MAX, SIZE_MAX, SIZE_MAX, UINT64_MAX, 1, NULL, NULL};
    const pilaster_text twice[] = {good.a, good.a};
    matches all = {0};
    CHECK(pilaster_repeats(twice, 2, 0, PILASTER_ALL_COPIES, NULL, keep_match, &all) == PILASTER_ERR_ARGUMENT);
    CHECK(strstr(pilaster_last_error(), "min_len is 0"));
    CHECK(pilaster_repeats(twice, 2, 3, 2, NULL, keep_match, &all) == PILASTER_ERR_ARGUMENT);
    CHECK(strstr(pilaster_last_error(), "copies is 2"));
    OK(pilaster_repeats(NULL, 0, 1, PILASTER_ALL_COPIES, NULL, keep_match, &all));
    OK(pilaster_repeats(twice, 2, SIZE_MAX, PILASTER_ALL_COPIES, &greatest, keep_match, &all));
    CHECK(all.count == 0);
    OK(pilaster_repeats(twice, 2, good.a.len, PILASTER_LATER_COPIES, &greatest, keep_match, &all));
    CHECK(all.count == 1 && all.first[0].text == 1 && all.first[0].len == good.a.len);
    CHECK(pilaster_copies(twice, 2, 0, NULL, keep_query_match, &all) == PILASTER_ERR_ARGUMENT);
    CHECK(strstr(pilaster_last_error(), "min_len is 0"));
    OK(pilaster_copies(NULL, 0, 1, NULL, keep_query_match, &all));
    OK(pilaster_copies(twice, 2, SIZE_MAX, &greatest, keep_query_match, &all));
    OK(pilaster_copies(twice, 2, good.a.len, &greatest, keep_query_match, &all));
    CHECK(all.count == 2 && all.queries[1] == 1 && all.first[1].text == 0 && all.first[1].len == good.a.len);
}

static void equality_rules(void) {
    const uint64_t unknown[] = {0, 4, 5, (uint64_t)1 << 32 | PILASTER_IUPAC, UINT64_MAX};
    const pilaster_equality *misplaced = (const pilaster_equality *)((uintptr_t)pairs + 1);
    size_t count, distance;
    for (size_t i = 0; i < COUNT(unknown); i++) {
        count = 1;
        CHECK(!pilaster_equalities(unknown[i], &count) && count == 0 && strstr(pilaster_last_error(), "which is"));
    }
    CHECK(!pilaster_equalities(PILASTER_IUPAC, NULL) && strstr(pilaster_last_error(), "count is NULL"));
    CHECK(pilaster_align_with(good.a, good.b, 1, NULL, 1, NULL, NULL, NULL, &distance) == PILASTER_ERR_NULL);
    CHECK(strstr(pilaster_last_error(), "equalities"));
    CHECK(pilaster_align_with(good.a, good.b, 1, misplaced, 1, NULL, NULL, NULL, &distance) == PILASTER_ERR_ARGUMENT);
    CHECK(pilaster_align_with(good.a, good.b, 1, pairs, SIZE_MAX / 8, NULL, NULL, NULL, &distance) == PILASTER_ERR_ARGUMENT);
    CHECK(!pilaster_align_with(good.a, good.b, 1, NULL, 0, NULL, NULL, NULL, &distance) && distance == 0);
}

static void strand_rules(void) {
    const uint64_t unknown[] = {1, 33, 64, (uint64_t)1 << 32 | PILASTER_BOTH_STRANDS};
    char bases[] = "GATTACA";
    pilaster_catalog *catalog;
    for (size_t i = 0; i < COUNT(unknown); i++) {
        CHECK(pilaster_catalog_build_with(&good.a, 1, 3, unknown[i], skip, NULL, &catalog) == PILASTER_ERR_ARGUMENT && !catalog);
        CHECK(strstr(pilaster_last_error(), "mode is"));
    }
    CHECK(pilaster_catalog_build_with(&good.a, 1, 0, 0, skip, NULL, &catalog) == PILASTER_ERR_ARGUMENT);
    OK(pilaster_catalog_build_with(NULL, 0, 1, PILASTER_BOTH_STRANDS, skip, NULL, &catalog)), pilaster_catalog_free(catalog);
    OK(pilaster_catalog_build_with(&good.a, 1, SIZE_MAX, PILASTER_BOTH_STRANDS, good.a, NULL, &catalog)), pilaster_catalog_free(catalog);
    OK(pilaster_catalog_build_with(&good.a, 1, 3, 0, (pilaster_text){NULL, 0, 2}, NULL, &catalog)), pilaster_catalog_free(catalog);
    CHECK(pilaster_reverse_complement(string(bases), NULL) == PILASTER_ERR_NULL && strstr(pilaster_last_error(), "out"));
    CHECK(pilaster_reverse_complement(bytes(bases, 4), bases + 3) == PILASTER_ERR_ARGUMENT && strstr(pilaster_last_error(), "overlap"));
    OK(pilaster_reverse_complement(bytes(NULL, 0), NULL));
    CHECK(!pilaster_reverse_complement(string(bases), bases) && !strcmp(bases, "TGTAATC"));
}

static int count_progress(void *calls, uint64_t done, uint64_t total) { return (void)done, (void)total, ++*(size_t *)calls, 0; }

/* The queries before a bad one all match, and no callback may hear of them. */
static void names_the_bad_query(void) {
    static pilaster_text queries[9877];
    const struct { pilaster_text query; pilaster_status status; } spoilt[] = {
        {{NULL, 16, 2}, PILASTER_ERR_NULL},          {{letters, 16, 1}, PILASTER_ERR_ARGUMENT},
        {{letters, 4, 3}, PILASTER_ERR_ARGUMENT},    {{letters, SIZE_MAX, 2}, PILASTER_ERR_ARGUMENT},
        {{(const char *)letters + 1, 4, 2}, PILASTER_ERR_ARGUMENT}};
    size_t progress_calls = 0;
    const pilaster_options options = {.struct_size = sizeof options, .on_progress = count_progress, .progress_context = &progress_calls};
    matches all = {0};
    for (size_t i = 0; i < COUNT(queries); i++) queries[i] = good.a;
    for (size_t i = 0; i < COUNT(spoilt); i++) {
        queries[9876] = spoilt[i].query;
        for (int lookup = MAXIMAL; lookup < LOOKUPS; lookup++) {
            CHECK(ask_catalog(lookup, good.catalog, queries, COUNT(queries), &options, keep_query_match, &all) == spoilt[i].status);
            CHECK(strstr(pilaster_last_error(), "9876"));
        }
        CHECK(pilaster_repeats(queries, COUNT(queries), 3, PILASTER_ALL_COPIES, &options, keep_match, &all) == spoilt[i].status);
        CHECK(strstr(pilaster_last_error(), "9876"));
        CHECK(pilaster_copies(queries, COUNT(queries), 3, &options, keep_query_match, &all) == spoilt[i].status);
        CHECK(strstr(pilaster_last_error(), "9876"));
    }
    /* A pattern, unlike a query, must have the catalog's min_len. */
    for (size_t len = 0; len < 3; len++) {
        queries[9876] = (pilaster_text){letters, len, 2};
        for (int lookup = LOCATE; lookup <= COUNTS; lookup++) {
            CHECK(ask_catalog(lookup, good.catalog, queries, COUNT(queries), &options, keep_query_match, &all) == PILASTER_ERR_ARGUMENT);
            CHECK(strstr(pilaster_last_error(), "9876") && strstr(pilaster_last_error(), "min_len"));
        }
    }
    CHECK(all.count == 0 && progress_calls == 0);
    OK(pilaster_catalog_maximal(good.catalog, queries, COUNT(queries), 0, &options, keep_query_match, &all));
    CHECK(all.count == 9876 && progress_calls > 0);
}

int main(void) {
    pilaster_text whole = bytes(letters, sizeof letters), wide = {letters, 16, 2};
    arguments x = {wide, wide, &wide, {0, 0, 9}, {0, 8, 9}, &good.f, &good.g, NULL, NULL, NULL, NULL, NULL, NULL,
                   NULL, NULL, on_match, on_query_match, on_values, 2, outputs, outputs + 4};
    OK(pilaster_index_build(&whole, 1, NULL, &x.index));
    OK(pilaster_matcher_longest(&wide, 1, NULL, &x.matcher));
    OK(pilaster_stream_open(x.matcher, on_match, NULL, &x.stream));
    OK(pilaster_cpm_online_new(wide, &x.online));
    OK(pilaster_collector_new(0, &x.collector));
    OK(pilaster_catalog_build(&wide, 1, 3, NULL, &x.catalog));
    OK(pilaster_searcher_new(&wide, 1, 2, 0, NULL, 0, NULL, &x.searcher));
    good = x;
    image_rules();
    for (size_t number = 0; number < COUNT(calls); number++) {
        spoil(number);
        /* A refusal has left the handles as they were. */
        if (!(calls[number].takes & NEW)) OK(call(number, good));
    }
    accepts_extremes();
    catalog_rules();
    lookup_rules();
    repeats_rules();
    equality_rules();
    strand_rules();
    names_the_bad_query();
    CHECK(pilaster_catalog_bytes(NULL) == 0 && pilaster_catalog_min_len(NULL) == 0 && pilaster_matcher_ample_limit(NULL) == 0);
    CHECK(pilaster_index_tau(NULL) == 0 && pilaster_index_bytes(NULL) == 0 && pilaster_length(x.f) == 9);
    CHECK(pilaster_lce_at(NULL, 0, 0, 0, 0) == PILASTER_NONE && strstr(pilaster_last_error(), "index is NULL"));
    CHECK(pilaster_lce_at(x.index, 0, 0, 1, 0) == PILASTER_NONE && strstr(pilaster_last_error(), "b refers to text 1"));
    CHECK(pilaster_lce_at(x.index, 0, SIZE_MAX - 3, 0, 0) == PILASTER_NONE && strstr(pilaster_last_error(), "within 32"));
    CHECK(pilaster_lce_at(x.index, 0, 32, 0, 0) == 0 && pilaster_lce_at(x.index, 0, 1, 0, 9) == 7);
    CHECK(pilaster_collect(NULL, NULL) != 0 && pilaster_collect(x.collector, NULL) != 0);
    CHECK(pilaster_collect_query(NULL, 0, NULL) != 0 && pilaster_collect_query(x.collector, 0, NULL) != 0);
    CHECK(*pilaster_status_message(INT32_MIN) && *pilaster_version() && *pilaster_kernels());
    for (int round = 0; round < 2; round++) {
        pilaster_index_free(x.index), pilaster_stream_free(x.stream), pilaster_matcher_free(x.matcher);
        pilaster_cpm_online_free(x.online), pilaster_collector_free(x.collector), pilaster_catalog_free(x.catalog);
        pilaster_searcher_free(x.searcher);
        memset(&x, 0, sizeof x);
    }
    return 0;
}
