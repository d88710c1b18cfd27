/* What the C tests share: assertions, hard strings and a collector of results. */
#ifndef CHECK_H
#define CHECK_H
#include <pilaster.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(condition) check(!!(condition), #condition, __FILE__, __LINE__)
#define OK(call) CHECK((call) == PILASTER_OK)
#define COUNT(array) (sizeof(array) / sizeof *(array))

static inline void check(int holds, const char *condition, const char *file, int line) {
    if (holds) return;
    fprintf(stderr, "%s:%d: %s (last error: %s)\n", file, line, condition, pilaster_last_error());
    exit(1);
}

static inline pilaster_text bytes(const void *data, size_t len) {
    pilaster_text text = {data, len, 1};
    return text;
}

static inline pilaster_text string(const char *letters) { return bytes(letters, strlen(letters)); }

static inline pilaster_fragment fragment(size_t text, size_t start, size_t len) {
    pilaster_fragment made = {text, start, len};
    return made;
}

static inline pilaster_options with_tau(size_t tau) {
    pilaster_options options = PILASTER_OPTIONS_INIT;
    options.tau = tau;
    return options;
}

static inline uint64_t next_random(uint64_t *state) {
    *state = *state * 6364136223846793005u + 1442695040888963407u;
    return *state >> 33;
}

/* Only the tests of folding use NEAR_COPIES: 40 variants of a random string, each a few letters from the one before. */
enum family { RANDOM, FIBONACCI, NEARLY_PERIODIC, FAMILIES, NEAR_COPIES };

static inline void fill(char *letters, size_t len, int family) {
    uint64_t state = len;
    for (size_t i = 0, done = 2, previous = 1; i < len; i++) {
        if (i == done + previous) previous = done, done = i;
        if (family == RANDOM) letters[i] = "ACGT"[next_random(&state) % 4];
        if (family == FIBONACCI) letters[i] = i < 2 ? "AC"[i] : letters[i - done];
        if (family == NEARLY_PERIODIC) letters[i] = next_random(&state) % 300 ? "ACG"[i % 3] : 'T';
        if (family == NEAR_COPIES) letters[i] = i >= len / 40 && next_random(&state) % 2000 ? letters[i - len / 40] : "ACGT"[next_random(&state) % 4];
    }
}

/* Counts every match, and keeps the first few. */
typedef struct {
    pilaster_match first[16];
    size_t queries[16];
    size_t count;
} matches;

static inline int keep_match(void *context, const pilaster_match *match) {
    matches *all = (matches *)context;
    if (all->count < COUNT(all->first)) all->first[all->count] = *match;
    all->count++;
    return 0;
}

static inline int stop_at_match(void *context, const pilaster_match *match) { return !keep_match(context, match); }

static inline int keep_query_match(void *context, size_t query, const pilaster_match *match) {
    matches *all = (matches *)context;
    if (all->count < COUNT(all->first)) all->queries[all->count] = query;
    return keep_match(context, match);
}

/* The catalog's four calls behind one signature. A count has no callback, and takes up to 10,000 patterns. */
enum lookup { MAXIMAL, PAIRS, LOCATE, COUNTS, LOOKUPS };

static inline pilaster_status ask_catalog(int lookup, const pilaster_catalog *catalog, const pilaster_text *queries, size_t count,
                                          const pilaster_options *options, pilaster_on_query_match on_match, void *context) {
    static uint64_t counts[10000];
    CHECK(count <= COUNT(counts));
    switch (lookup) {
    case MAXIMAL: return pilaster_catalog_maximal(catalog, queries, count, 0, options, on_match, context);
    case PAIRS: return pilaster_catalog_pairs(catalog, queries, count, 0, options, on_match, context);
    case LOCATE: return pilaster_catalog_locate(catalog, queries, count, options, on_match, context);
    default: return pilaster_catalog_count(catalog, queries, count, options, counts);
    }
}

/* Whether the default catalog of some references is far smaller than the one that files everything. */
static inline int folds(const pilaster_text *references, size_t count, size_t min_len) {
    pilaster_options options = with_tau(0);
    pilaster_catalog *folded, *plain;
    options.flags = PILASTER_FAST_COUNT;
    OK(pilaster_catalog_build(references, count, min_len, NULL, &folded));
    OK(pilaster_catalog_build(references, count, min_len, &options, &plain));
    const int is_far_smaller = 3 * pilaster_catalog_bytes(folded) < pilaster_catalog_bytes(plain);
    pilaster_catalog_free(folded), pilaster_catalog_free(plain);
    return is_far_smaller;
}

/* An image in aligned memory that is large enough for it. */
typedef struct {
    uint64_t *words;
    size_t room, len;
} image;

static inline int keep_bytes(void *context, const void *piece, size_t len) {
    image *saved = (image *)context;
    CHECK(saved->len + len <= saved->room);
    memcpy((char *)saved->words + saved->len, piece, len);
    saved->len += len;
    return 0;
}

/* The memory_limit that the last error names. */
static inline size_t named_limit(void) {
    const char *message = pilaster_last_error();
    size_t limit;
    CHECK(sscanf(message + strcspn(message, "0123456789"), "%zu", &limit) == 1);
    return limit;
}
#endif
