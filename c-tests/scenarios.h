/* Every kind of call that allocates, on inputs that reach each of its paths. A scenario returns the
 * first status that is not PILASTER_OK, and folds its answers into a digest. */
#ifndef SCENARIOS_H
#define SCENARIOS_H
#include "check.h"

#define TRY(call) (status = status ? status : (call))

/* A statement for every callback to run. */
#ifndef IN_CALLBACK
#define IN_CALLBACK
#endif

typedef struct {
    pilaster_text pattern, text;
    size_t k;
    pilaster_options options;
    uint64_t digest;
    /* Called around the calls that must not allocate, with 1 and then 0. */
    void (*forbid_allocation)(int);
    /* Called likewise around the calls that only prepare or check the one under test. */
    void (*ignore_allocation)(int);
    /* If not 0, every catalog has this min_len, and a loaded one is asked all four queries. */
    size_t min_len;
    /* Where the last copy ended, counted through the pattern and the text. */
    uint64_t copied_to;
} scene;

static inline void note(scene *s, uint64_t value) { s->digest = s->digest * 1000003 + value + 1; }

static inline int note_match(void *context, const pilaster_match *match) {
    IN_CALLBACK;
    note(context, match->start), note(context, match->distance);
    return 0;
}

static inline int note_query_match(void *context, size_t query, const pilaster_match *match) {
    IN_CALLBACK;
    note(context, query), note(context, match->start), note(context, match->len);
    return 0;
}

/* For matches that come in any order. */
static inline int note_pair(void *context, size_t query, const pilaster_match *match) {
    IN_CALLBACK;
    const uint64_t place = ((query * 1000003 + match->start) * 1000003 + match->offset) * 3 + match->text;
    ((scene *)context)->digest += (place * place + 1) * match->len;
    return 0;
}

static inline int note_range(void *context, const pilaster_match *match) { return note_query_match(context, match->text, match); }

static inline void note_each(scene *s, const pilaster_progression *values) {
    for (size_t i = 0; i < values->count; i++) note(s, values->first + i * values->step);
}

static inline int note_values(void *context, const pilaster_progression *values) {
    IN_CALLBACK;
    note_each(context, values);
    return 0;
}

static inline void forbid(scene *s, int is_forbidden) {
    if (s->forbid_allocation) s->forbid_allocation(is_forbidden);
}

static inline void ignore(scene *s, int is_ignored) {
    if (s->ignore_allocation) s->ignore_allocation(is_ignored);
}

/* Every query, on an index of the pattern and the text. */
static inline void query(scene *s, const pilaster_index *index) {
    pilaster_fragment p = fragment(0, 0, s->pattern.len), t = fragment(1, 0, s->text.len), tail, run;
    pilaster_progression values;
    uint64_t letter;
    size_t len;
    int order;
    OK(pilaster_extract(index, t, t.len - p.len, p.len, &tail));
    OK(pilaster_access(index, t, t.len - 1, &letter));
    OK(pilaster_lce(index, p, t, &len)), note(s, len);
    CHECK(pilaster_lce_at(index, 0, 0, 1, 0) == len);
    OK(pilaster_lce_reverse(index, p, t, &len)), note(s, len);
    OK(pilaster_compare(index, p, tail, &order)), note(s, (uint64_t)order);
    OK(pilaster_ipm(index, p, tail, &values)), note_each(s, &values);
    OK(pilaster_lce_batch(index, &p, &tail, 1, &len)), note(s, len);
    OK(pilaster_lce_reverse_batch(index, &p, &t, 1, &len)), note(s, len);
    OK(pilaster_ipm_batch(index, &p, &tail, 1, &values)), note_each(s, &values);
    OK(pilaster_find(index, p, &letter, t, &len)), note(s, len);
    OK(pilaster_occurrences(index, p, t, note_values, s));
    OK(pilaster_two_period(index, tail, &len)), note(s, len);
    OK(pilaster_run(index, p, &run, &len)), note(s, run.len);
    OK(pilaster_periods(index, t, note_values, s));
    OK(pilaster_overlaps(index, t, p, note_values, s));
    OK(pilaster_rotations(index, p, tail, &values)), note_each(s, &values);
}

static inline pilaster_status indexed(scene *s, uint64_t flags) {
    pilaster_text texts[] = {s->pattern, s->text};
    pilaster_options options = s->options;
    pilaster_index *index;
    options.flags = flags;
    pilaster_status status = pilaster_index_build(texts, 2, &options, &index);
    CHECK((index != NULL) == (status == PILASTER_OK));
    forbid(s, 1);
    if (index) query(s, index);
    forbid(s, 0);
    pilaster_index_free(index);
    return status;
}

/* Passes the text by a matcher, in two chunks. */
static inline pilaster_status pass(scene *s, const pilaster_matcher *matcher) {
    pilaster_text head = s->text, rest = s->text;
    pilaster_stream *stream;
    pilaster_status status = pilaster_stream_open(matcher, note_match, s, &stream);
    head.len /= 3, rest.len -= head.len, rest.data = (const char *)head.data + head.len * head.letter_size;
    forbid(s, 1);
    TRY(pilaster_stream_feed(stream, head));
    TRY(pilaster_stream_feed(stream, rest));
    TRY(pilaster_stream_finish(stream));
    TRY(pilaster_stream_reset(stream));
    forbid(s, 0);
    pilaster_stream_free(stream);
    return status;
}

static inline pilaster_status streamed(scene *s, pilaster_status status, pilaster_matcher **matcher) {
    TRY(pass(s, *matcher));
    pilaster_matcher_free(*matcher);
    return status;
}

/* A catalog of the pattern and the first half of the text. */
static inline pilaster_status build_catalog(const scene *s, size_t min_len, const pilaster_options *options, pilaster_catalog **catalog) {
    pilaster_text references[] = {s->pattern, s->text};
    references[1].len /= 2;
    pilaster_status status = pilaster_catalog_build(references, 2, s->min_len ? s->min_len : min_len, options, catalog);
    CHECK((*catalog != NULL) == (status == PILASTER_OK));
    return status;
}

/* The queries are the text, an empty one and the pattern. */
static inline pilaster_status look_up(const scene *s, const pilaster_catalog *catalog, const pilaster_options *options,
                                      pilaster_on_query_match on_match, void *context) {
    const pilaster_text queries[] = {s->text, {NULL, 0, s->text.letter_size}, s->pattern};
    return pilaster_catalog_maximal(catalog, queries, COUNT(queries), 0, options, on_match, context);
}

/* The build and the query each have their own memory_limit, so a scenario tests one of them. */
static inline pilaster_status catalog_built(scene *s, size_t min_len) {
    pilaster_catalog *catalog;
    pilaster_status status = build_catalog(s, min_len, &s->options, &catalog);
    ignore(s, 1);
    TRY(look_up(s, catalog, NULL, note_query_match, s));
    ignore(s, 0);
    pilaster_catalog_free(catalog);
    return status;
}

static inline pilaster_status ask_maximal(scene *s, const pilaster_catalog *catalog) {
    return look_up(s, catalog, &s->options, note_query_match, s);
}

static inline pilaster_status ask_pairs(scene *s, const pilaster_catalog *catalog) {
    const pilaster_text queries[] = {s->text, {NULL, 0, s->text.letter_size}, s->pattern};
    return pilaster_catalog_pairs(catalog, queries, COUNT(queries), 0, &s->options, note_pair, s);
}

/* The patterns are suffixes and prefixes of the text, from all of it down to the least length. */
static inline pilaster_status ask_occurrences(scene *s, const pilaster_catalog *catalog) {
    pilaster_text patterns[64];
    uint64_t counts[COUNT(patterns)];
    size_t count = 0;
    for (size_t len = s->text.len; len >= pilaster_catalog_min_len(catalog); len /= 2) {
        patterns[count++] = (pilaster_text){s->text.data, len, s->text.letter_size};
        patterns[count++] = (pilaster_text){(const char *)s->text.data + (s->text.len - len) * s->text.letter_size, len, s->text.letter_size};
    }
    pilaster_status status = pilaster_catalog_locate(catalog, patterns, count, &s->options, note_pair, s);
    TRY(pilaster_catalog_count(catalog, patterns, count, &s->options, counts));
    for (size_t i = 0; i < count && !status; i++) note(s, counts[i]);
    return status;
}

static inline pilaster_status catalog_queried(scene *s, size_t min_len, pilaster_status (*ask)(scene *, const pilaster_catalog *)) {
    pilaster_catalog *catalog;
    ignore(s, 1);
    pilaster_status status = build_catalog(s, min_len, NULL, &catalog);
    ignore(s, 0);
    forbid(s, s->options.threads <= 1);
    TRY(ask(s, catalog));
    forbid(s, 0);
    pilaster_catalog_free(catalog);
    return status;
}

static inline int note_bytes(void *context, const void *piece, size_t len) {
    IN_CALLBACK;
    return keep_bytes(context, piece, len);
}

/* Saves an index or a catalog, which must not allocate, and queries what it loads. */
static inline pilaster_status reloaded(scene *s, int is_catalog) {
    const pilaster_text texts[] = {s->pattern, s->text};
    pilaster_options options = with_tau(64);
    pilaster_index *index = NULL;
    pilaster_catalog *catalog = NULL;
    options.flags = PILASTER_FAST_FIND;
    ignore(s, 1);
    pilaster_status status = is_catalog ? pilaster_catalog_build(texts, 2, s->min_len ? s->min_len : 50, &options, &catalog)
                                        : pilaster_index_build(texts, 2, &options, &index);
    const size_t room = pilaster_catalog_bytes(catalog) + pilaster_index_bytes(index) + 4096;
    image saved = {malloc(room), room, 0};
    if (!saved.words && !status) status = PILASTER_ERR_MEMORY;
    ignore(s, 0), forbid(s, 1);
    TRY(is_catalog ? pilaster_catalog_save(catalog, note_bytes, &saved) : pilaster_index_save(index, note_bytes, &saved));
    forbid(s, 0), ignore(s, 1);
    pilaster_index_free(index), pilaster_catalog_free(catalog), index = NULL, catalog = NULL;
    ignore(s, 0);
    TRY(is_catalog ? pilaster_catalog_load(saved.words, saved.len, texts, 2, &s->options, &catalog)
                   : pilaster_index_load(saved.words, saved.len, texts, 2, &s->options, &index));
    forbid(s, 1);
    if (index) query(s, index);
    if (catalog) status = look_up(s, catalog, NULL, note_query_match, s);
    if (catalog && s->min_len) {
        scene plain = *s;
        plain.options = with_tau(0);
        TRY(ask_pairs(&plain, catalog));
        TRY(ask_occurrences(&plain, catalog));
        s->digest = plain.digest;
    }
    forbid(s, 0);
    pilaster_index_free(index), pilaster_catalog_free(catalog);
    ignore(s, 1), free(saved.words), ignore(s, 0);
    return status;
}

/* A catalog of both strands that skips a letter is built, saved, loaded and queried. Each step has its own
 * memory_limit, so a scenario tests one of them. Unlike those of one strand, its queries allocate. */
enum { BUILDING, LOADING, ASKING_MAXIMAL, ASKING_PAIRS, ASKING_OCCURRENCES };

static inline pilaster_status stranded(scene *s, int tested) {
    const uint64_t skipped = UINT64_MAX / 255 * 'T';
    const pilaster_text texts[] = {s->pattern, s->text}, skip = {&skipped, 1, s->text.letter_size};
    const size_t min_len = s->min_len ? s->min_len : tested >= ASKING_PAIRS ? 6 + s->text.len / 100 : 12;
    pilaster_catalog *built, *loaded = NULL;
    ignore(s, tested != BUILDING);
    pilaster_status status = pilaster_catalog_build_with(texts, 2, min_len, PILASTER_BOTH_STRANDS, skip,
                                                         tested == BUILDING ? &s->options : NULL, &built);
    CHECK((built != NULL) == (status == PILASTER_OK));
    ignore(s, 1);
    const size_t room = pilaster_catalog_bytes(built) + 4096;
    image saved = {malloc(room), room, 0};
    if (!saved.words && !status) status = PILASTER_ERR_MEMORY;
    ignore(s, 0), forbid(s, 1);
    TRY(pilaster_catalog_save(built, note_bytes, &saved));
    forbid(s, 0), ignore(s, tested != LOADING);
    TRY(pilaster_catalog_load(saved.words, saved.len, texts, 2, tested == LOADING ? &s->options : NULL, &loaded));
    ignore(s, tested < ASKING_MAXIMAL);
    TRY(tested == ASKING_OCCURRENCES ? ask_occurrences(s, loaded)
        : tested == ASKING_PAIRS     ? ask_pairs(s, loaded)
        : tested == ASKING_MAXIMAL   ? ask_maximal(s, loaded)
                                     : look_up(s, loaded, NULL, note_query_match, s));
    pilaster_catalog_free(built), pilaster_catalog_free(loaded), free(saved.words);
    ignore(s, 0);
    return status;
}

/* Options may change how copies are cut into ranges, but not the letters that they hold. Ranges ascend. */
static inline int note_copy(void *context, size_t query, const pilaster_match *match) {
    IN_CALLBACK;
    scene *s = context;
    const uint64_t first = query ? s->pattern.len : 0, start = first + match->start, end = start + match->len;
    const uint64_t fresh = start > s->copied_to ? start : s->copied_to;
    s->digest += end * end * end - fresh * fresh * fresh, s->copied_to = end;
    return 0;
}

static inline pilaster_status repeated(scene *s, size_t min_len, uint32_t copies) {
    const pilaster_text texts[] = {s->pattern, {NULL, 0, s->text.letter_size}, s->text};
    return pilaster_repeats(texts, COUNT(texts), min_len, copies, &s->options, note_range, s);
}

/* Several lengths may attain a distance. */
static inline int note_pattern(void *context, size_t query, const pilaster_match *match) {
    note(context, query), note(context, match->text);
    return note_match(context, match);
}

/* The patterns are the scene's and three short parts of it. Preparing and running each have their own memory_limit. */
static inline pilaster_status searched(scene *s, uint64_t mode, int tests_run) {
    const uint64_t ones = UINT64_MAX / 255 >> (64 - 8 * s->text.letter_size), lens[] = {23, 55, 56};
    const pilaster_equality equalities[] = {{'T' * ones, 'A' * ones}, {'T' * ones, 'C' * ones}};
    pilaster_text patterns[] = {s->pattern, s->pattern, s->pattern, s->pattern};
    pilaster_searcher *searcher;
    for (size_t i = 1; i < COUNT(patterns); i++) patterns[i].len = lens[i - 1] < s->pattern.len ? lens[i - 1] : s->pattern.len;
    ignore(s, tests_run);
    pilaster_status status = pilaster_searcher_new(patterns, COUNT(patterns), s->k, mode, equalities, mode & PILASTER_NEAREST ? 2 : 0,
                                                   tests_run ? NULL : &s->options, &searcher);
    ignore(s, !tests_run);
    TRY(pilaster_searcher_run(searcher, &s->text, 1, tests_run ? &s->options : NULL, note_pattern, s));
    ignore(s, 0);
    pilaster_searcher_free(searcher);
    return status;
}

static inline int note_steps(void *context, char kind, size_t count) {
    IN_CALLBACK;
    note(context, kind == '=' ? 0 : count);
    return 0;
}

/* The pattern against as many of the text's first letters. */
static inline pilaster_status aligned(scene *s) {
    pilaster_text a = s->pattern, b = s->text;
    size_t distance = 0, shift;
    pilaster_match overlap = {0};
    const size_t k = s->k + (b.len = a.len) / 20 % 100;
    /* The first needs most memory, so its refusal suits all. */
    pilaster_status status = pilaster_best_rotation(a, b, k, &s->options, &shift, &distance);
    note(s, distance);
    TRY(pilaster_align(a, b, k, &s->options, note_steps, s, &distance));
    a.len = a.len < 1500 ? a.len : 1500;
    TRY(pilaster_best_overlap(a, b, 10, &s->options, &overlap));
    note(s, overlap.start);
    return status;
}

/* Equalities, and lengths so far apart that a band does the work. */
static inline pilaster_status aligned_with(scene *s) {
    const uint64_t ones = UINT64_MAX / 255 >> (64 - 8 * s->text.letter_size);
    const pilaster_equality equalities[] = {{'T' * ones, 'A' * ones}, {'A' * ones, 'C' * ones}, {'G' * ones, 'C' * ones}};
    pilaster_text a = s->pattern, b = s->text;
    size_t distance = 0;
    a.len = a.len < 1500 ? a.len : 1500, b.len = b.len < 30000 ? b.len : 30000;
    const pilaster_status status = pilaster_align_with(a, b, SIZE_MAX, equalities, COUNT(equalities), &s->options, note_steps, s, &distance);
    note(s, distance);
    return status;
}

static inline pilaster_status constant_space(scene *s) {
    pilaster_cpm_online *online;
    size_t shift;
    pilaster_status status = pilaster_cpm_online_new(s->pattern, &online);
    forbid(s, 1);
    TRY(pilaster_cpm_online_advance(online, s->text, note_match, s));
    OK(pilaster_cpm(s->pattern, s->text, note_match, s));
    OK(pilaster_least_rotation(s->text, &shift)), note(s, shift);
    forbid(s, 0);
    pilaster_cpm_online_free(online);
    return status;
}

static inline pilaster_status collected(scene *s) {
    pilaster_collector *collector;
    const pilaster_match *all;
    size_t count = 0;
    pilaster_status status = pilaster_collector_new(0, &collector);
    pilaster_status found = status ? status : pilaster_cpm(s->pattern, s->text, pilaster_collect, collector);
    TRY(pilaster_collector_matches(collector, &all, &count));
    TRY(found);
    for (size_t i = 0; i < count; i++) note(s, all[i].start);
    pilaster_collector_free(collector);
    return status;
}

static inline pilaster_status collected_by_query(scene *s) {
    pilaster_catalog *catalog;
    pilaster_collector *collector = NULL;
    const pilaster_match *all;
    const size_t *queries;
    size_t count = 0, query_count = 0;
    ignore(s, 1);
    pilaster_status status = build_catalog(s, 8, NULL, &catalog);
    ignore(s, 0);
    TRY(pilaster_collector_new(0, &collector));
    pilaster_status found = status ? status : look_up(s, catalog, NULL, pilaster_collect_query, collector);
    /* A lost match spoils both arrays. */
    if (!status) CHECK(pilaster_collector_queries(collector, &queries, &query_count) == pilaster_collector_matches(collector, &all, &count));
    TRY(pilaster_collector_matches(collector, &all, &count));
    TRY(found);
    CHECK(count == query_count);
    for (size_t i = 0; i < count; i++) note(s, queries[i]), note(s, all[i].start), note(s, all[i].len);
    pilaster_collector_free(collector);
    pilaster_catalog_free(catalog);
    return status;
}

enum scenario {
    INDEX, INDEX_FAST_FIND, STREAM_SHORT, STREAM_MEDIUM, STREAM_LONG, STREAM_LONGEST, STREAM_CIRCULAR,
    SEARCH_HAMMING, SEARCH_EDIT, SEARCH_WILDCARDS, CPM_HAMMING, CPM_EDIT, CATALOG_SHORT, CATALOG_LONG, REPEATS_ALL,
    REPEATS_LATER, SEARCHER_NEW, SEARCHER_NEAREST, SEARCHER_VALLEYS, ALIGN, INDEX_IMAGE, CATALOG_IMAGE,
    MAXIMAL_SHORT, MAXIMAL_LONG, ALL_PAIRS, OCCURRENCES, CONSTANT_SPACE, COLLECTOR, QUERY_COLLECTOR, STRANDS_SEARCHER,
    ALIGN_WITH, COPIES_SHORT, COPIES_LONG, STRANDS_BUILD, STRANDS_IMAGE, STRANDS_MAXIMAL, STRANDS_PAIRS,
    STRANDS_OCCURRENCES, SCENARIOS
};

/* These take options, but need memory only for threads. */
static inline int is_catalog_query(int scenario) {
    return scenario == MAXIMAL_SHORT || scenario == MAXIMAL_LONG || scenario == ALL_PAIRS || scenario == OCCURRENCES;
}

/* These take options, and refuse a memory_limit that is too small. */
static inline int needs_memory(int scenario) {
    return !is_catalog_query(scenario) && scenario != CONSTANT_SPACE && scenario != COLLECTOR && scenario != QUERY_COLLECTOR;
}

static inline int is_stream(int scenario) { return STREAM_SHORT <= scenario && scenario <= STREAM_CIRCULAR; }

static inline int has_both_strands(int scenario) {
    return scenario == STRANDS_SEARCHER || (STRANDS_BUILD <= scenario && scenario <= STRANDS_OCCURRENCES);
}

static inline pilaster_status play(int scenario, scene *s) {
    const pilaster_text p = s->pattern, t = s->text;
    const pilaster_options *o = &s->options;
    const pilaster_text both[] = {p, t};
    pilaster_matcher *matcher;
    s->digest = s->copied_to = 0;
    switch ((enum scenario)scenario) {
    case INDEX: return indexed(s, 0);
    case INDEX_FAST_FIND: return indexed(s, PILASTER_FAST_FIND);
    case STREAM_SHORT: return streamed(s, pilaster_matcher_maximal(&p, 1, 4, o, &matcher), &matcher);
    case STREAM_MEDIUM: return streamed(s, pilaster_matcher_maximal(&p, 1, 40, o, &matcher), &matcher);
    case STREAM_LONG: return streamed(s, pilaster_matcher_maximal(&p, 1, 700, o, &matcher), &matcher);
    case STREAM_LONGEST: return streamed(s, pilaster_matcher_longest(&p, 1, o, &matcher), &matcher);
    case STREAM_CIRCULAR: return streamed(s, pilaster_matcher_circular(p, o, &matcher), &matcher);
    case SEARCH_HAMMING: return pilaster_search_hamming(p, t, s->k, o, note_match, s);
    case SEARCH_EDIT: return pilaster_search_edit(p, t, s->k, o, note_match, s);
    case SEARCH_WILDCARDS: return pilaster_search_wildcards(p, t, s->k, 'T', o, note_match, s);
    case CPM_HAMMING: return pilaster_cpm_hamming(p, t, s->k, o, note_match, s);
    case CPM_EDIT: return pilaster_cpm_edit(p, t, s->k, o, note_match, s);
    case CATALOG_SHORT: return catalog_built(s, 6);
    case CATALOG_LONG: return catalog_built(s, 50);
    case REPEATS_ALL: return repeated(s, 12, PILASTER_ALL_COPIES);
    case REPEATS_LATER: return repeated(s, 50, PILASTER_LATER_COPIES);
    case SEARCHER_NEW: return searched(s, PILASTER_NEAREST, 0);
    case SEARCHER_NEAREST: return searched(s, PILASTER_NEAREST | PILASTER_CIRCULAR_TEXTS, 1);
    case SEARCHER_VALLEYS: return searched(s, PILASTER_VALLEYS, 1);
    case ALIGN: return aligned(s);
    case INDEX_IMAGE: return reloaded(s, 0);
    case CATALOG_IMAGE: return reloaded(s, 1);
    case MAXIMAL_SHORT: return catalog_queried(s, 6, ask_maximal);
    case MAXIMAL_LONG: return catalog_queried(s, 50, ask_maximal);
    /* A Fibonacci word has about (n / min_len)^2 pairs. */
    case ALL_PAIRS: return catalog_queried(s, 6 + t.len / 100, ask_pairs);
    case OCCURRENCES: return catalog_queried(s, 20, ask_occurrences);
    case CONSTANT_SPACE: return constant_space(s);
    case COLLECTOR: return collected(s);
    case QUERY_COLLECTOR: return collected_by_query(s);
    case STRANDS_SEARCHER: return searched(s, PILASTER_BOTH_STRANDS | PILASTER_NEAREST, 0);
    case ALIGN_WITH: return aligned_with(s);
    case COPIES_SHORT: return pilaster_copies(both, COUNT(both), 12, o, note_copy, s);
    case COPIES_LONG: return pilaster_copies(both, COUNT(both), 50, o, note_copy, s);
    case STRANDS_BUILD: return stranded(s, BUILDING);
    case STRANDS_IMAGE: return stranded(s, LOADING);
    case STRANDS_MAXIMAL: return stranded(s, ASKING_MAXIMAL);
    case STRANDS_PAIRS: return stranded(s, ASKING_PAIRS);
    case STRANDS_OCCURRENCES: return stranded(s, ASKING_OCCURRENCES);
    case SCENARIOS: break;
    }
    abort();
}

/* The pattern is the end of the text. */
static inline scene stage(char *letters, size_t n, size_t m, size_t k, int family, size_t tau) {
    scene s = {bytes(letters + n - m, m), bytes(letters, n), k, with_tau(tau), 0, NULL, NULL, 0, 0};
    fill(letters, n, family);
    return s;
}

static inline uint64_t right_answer(int scenario, scene s) {
    s.options = with_tau(0);
    OK(play(scenario, &s));
    return s.digest;
}
#endif
