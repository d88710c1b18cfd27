/* Positions on both sides of 2^31 and 2^32 in a sparse mapping, a million texts, and the limits. */
#define _GNU_SOURCE
#include "check.h"
#include <sys/mman.h>

enum { M = 20000, MARKS = 4 };
static const size_t GIB = (size_t)1 << 30;

static void expect_marks(matches *all, const size_t *marks) {
    CHECK(all->count == MARKS);
    for (size_t i = 0; i < MARKS; i++) CHECK(all->first[i].start == marks[i] && all->first[i].len == M);
    all->count = 0;
}

/* The same for places in a reference, which come in any order. */
static void expect_places(matches *all, const size_t *marks) {
    for (size_t i = 0; i < MARKS; i++) {
        size_t times = 0;
        for (size_t j = 0; j < MARKS; j++) times += all->first[j].offset == marks[i] && all->first[j].len == M;
        CHECK(times == 1 && all->count == MARKS);
    }
    all->count = 0;
}

/* All is a later copy but the first letter, the first mark, and a letter of its own past 2^32. */
static void sparse_repeats(char *letters, size_t n, const size_t *marks) {
    const pilaster_text text = bytes(letters, n);
    const size_t lone = marks[3] + 2 * M, ranges[][2] = {{1, marks[0]}, {marks[0] + M, lone}, {lone + 1, n}};
    pilaster_options options = with_tau(0);
    matches all = {0};
    options.threads = 2, letters[lone] = 1;
    OK(pilaster_repeats(&text, 1, 1000, PILASTER_LATER_COPIES, &options, keep_match, &all));
    CHECK(all.count == COUNT(ranges));
    for (size_t i = 0; i < COUNT(ranges); i++) CHECK(all.first[i].start == ranges[i][0] && all.first[i].len == ranges[i][1] - ranges[i][0]);
    letters[lone] = 0;
}

/* The whole text as a reference, and then as a query. */
static void sparse_catalogs(char *letters, size_t n, const size_t *marks) {
    const pilaster_text text = bytes(letters, n), pattern = bytes(letters + marks[0], M);
    pilaster_options options = with_tau(0);
    pilaster_catalog *catalog;
    matches all = {0};
    options.threads = 2;
    OK(pilaster_catalog_build(&pattern, 1, 1000, &options, &catalog));
    OK(pilaster_catalog_maximal(catalog, &text, 1, 0, &options, keep_query_match, &all)), expect_marks(&all, marks);
    pilaster_catalog_free(catalog);

    /* A letter of its own before each mark leaves it one witness. The second reference lies beyond them all. */
    char other[2000];
    pilaster_text references[] = {text, bytes(other, sizeof other)}, queries[MARKS + 1];
    fill(other, sizeof other, RANDOM);
    queries[MARKS] = references[1];
    for (size_t i = 0; i < MARKS; i++) letters[marks[i] - 1] = (char)(i + 1), queries[i] = bytes(letters + marks[i] - 1, M + 5000);
    OK(pilaster_catalog_build(references, 2, 1000, &options, &catalog));
    OK(pilaster_catalog_maximal(catalog, queries, MARKS + 1, 0, &options, keep_query_match, &all));
    CHECK(all.count == MARKS + 1);
    for (size_t i = 0; i <= MARKS; i++) {
        CHECK(all.queries[i] == i && all.first[i].start == 0 && all.first[i].len == queries[i].len);
        CHECK(all.first[i].text == (i == MARKS) && all.first[i].offset == (i < MARKS ? marks[i] - 1 : 0));
    }
    all.count = 0;
    OK(pilaster_catalog_pairs(catalog, &pattern, 1, 0, &options, keep_query_match, &all)), expect_places(&all, marks);
    OK(pilaster_catalog_locate(catalog, &pattern, 1, &options, keep_query_match, &all)), expect_places(&all, marks);
    /* The marks cut the zeros into five runs, which together hold more than 2^32 windows. */
    const pilaster_text patterns[] = {pattern, bytes(letters, 1000)};
    uint64_t counts[COUNT(patterns)];
    OK(pilaster_catalog_count(catalog, patterns, COUNT(patterns), &options, counts));
    CHECK(counts[0] == MARKS && counts[1] == n - MARKS * (M + 1) - (MARKS + 1) * 999);
    pilaster_catalog_free(catalog);
    for (size_t i = 0; i < MARKS; i++) letters[marks[i] - 1] = 0;
}

static void sparse(void) {
    const size_t n = 4 * GIB + 9 * M, marks[MARKS] = {2 * GIB - M / 2, 2 * GIB + 2 * M, 4 * GIB - M / 2, 4 * GIB + 3 * M};
    char *letters = mmap(NULL, n, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    CHECK(letters != MAP_FAILED);
    madvise(letters, n, MADV_HUGEPAGE);
    for (size_t i = 0; i < MARKS; i++) fill(letters + marks[i], M, RANDOM);
    pilaster_text text = bytes(letters, n), pattern = bytes(letters + marks[3], M);
    pilaster_options options = with_tau(0);
    pilaster_index *index;
    pilaster_progression values;
    pilaster_fragment run;
    size_t answer;
    options.flags = PILASTER_FAST_FIND, options.threads = 2;
    OK(pilaster_index_build(&text, 1, &options, &index));
    CHECK(!pilaster_lce(index, fragment(0, 0, n), fragment(0, 1, n - 1), &answer) && answer == marks[0] - 1);
    CHECK(!pilaster_lce(index, fragment(0, marks[1], 5 * M), fragment(0, marks[3], 5 * M), &answer) && answer == 5 * M);
    CHECK(!pilaster_lce_reverse(index, fragment(0, 0, marks[0] + M), fragment(0, 0, marks[2] + M), &answer));
    CHECK(answer == marks[2] - marks[1]);
    CHECK(!pilaster_ipm(index, fragment(0, marks[1], 2 * GIB - 3 * M), fragment(0, 2 * GIB, 2 * GIB + M), &values));
    CHECK(values.count == 1 && values.first == 2 * M);
    CHECK(!pilaster_find(index, fragment(0, marks[0], M), NULL, fragment(0, 9, n - 9), &answer) && answer == marks[0] - 9);
    CHECK(!pilaster_find(index, fragment(0, marks[0] - 2 * M, 6 * M), NULL, fragment(0, marks[0], n - marks[0]), &answer));
    CHECK(answer == PILASTER_NONE);
    CHECK(!pilaster_run(index, fragment(0, marks[3] + M, M), &run, &answer) && run.start + run.len == n && answer == 1);
    pilaster_index_free(index);

    matches all = {0};
    OK(pilaster_cpm(pattern, text, keep_match, &all)), expect_marks(&all, marks);
    OK(pilaster_search_hamming(pattern, text, 0, &options, keep_match, &all)), expect_marks(&all, marks);
    OK(pilaster_cpm_edit(pattern, text, 0, &options, keep_match, &all)), expect_marks(&all, marks);
    sparse_catalogs(letters, n, marks);
    sparse_repeats(letters, n, marks);

    /* Beyond a limit, a refusal reads nothing. */
    pilaster_text too_long = bytes(letters, (size_t)1 << 48);
    pilaster_matcher *matcher;
    options = with_tau(16);
    CHECK(pilaster_index_build(&text, 1, &options, &index) == PILASTER_ERR_ARGUMENT && strstr(pilaster_last_error(), "tau"));
    CHECK(pilaster_matcher_longest(&text, 1, &options, &matcher) == PILASTER_ERR_ARGUMENT);
    CHECK(pilaster_index_build(&too_long, 1, NULL, &index) == PILASTER_ERR_ARGUMENT && strstr(pilaster_last_error(), "48"));
    CHECK(pilaster_matcher_longest(&too_long, 1, NULL, &matcher) == PILASTER_ERR_ARGUMENT);
    pilaster_catalog *catalog;
    CHECK(pilaster_catalog_build(&too_long, 1, 1000, NULL, &catalog) == PILASTER_ERR_ARGUMENT);
    CHECK(pilaster_repeats(&too_long, 1, 1000, PILASTER_ALL_COPIES, NULL, keep_match, &all) == PILASTER_ERR_ARGUMENT);
    munmap(letters, n);
}

static int expect_itself(void *count, size_t query, const pilaster_match *match) {
    CHECK(query == 50 * (*(size_t *)count)++ + 49 && match->text == query && match->start == 0 && match->offset == 0);
    return 0;
}

static void a_million_texts(void) {
    enum { TEXTS = 1000000, LEN = 70 };
    static char letters[TEXTS + LEN];
    static pilaster_text texts[TEXTS];
    pilaster_options options = with_tau(16);
    pilaster_index *index;
    pilaster_matcher *matcher;
    pilaster_stream *stream;
    matches all = {0};
    size_t answer;
    fill(letters, sizeof letters, RANDOM);
    for (size_t i = 0; i < TEXTS; i++) texts[i] = bytes(letters + i, i % 50 == 49 ? LEN : i % 50);
    options.flags = PILASTER_FAST_FIND;
    OK(pilaster_index_build(texts, TEXTS, &options, &index));
    CHECK(!pilaster_lce(index, fragment(TEXTS - 51, 50, 20), fragment(TEXTS - 1, 0, LEN), &answer) && answer == 20);
    CHECK(!pilaster_find(index, fragment(TEXTS - 1, 3, 65), NULL, fragment(TEXTS - 1, 0, LEN), &answer) && answer == 3);
    pilaster_index_free(index);
    options = with_tau(0), options.memory_limit = 50 * TEXTS;
    OK(pilaster_matcher_maximal(texts, TEXTS, 60, &options, &matcher));
    OK(pilaster_stream_open(matcher, keep_match, &all, &stream));
    OK(pilaster_stream_feed(stream, texts[TEXTS - 1]));
    OK(pilaster_stream_finish(stream));
    CHECK(all.count == 1 && all.first[0].text == TEXTS - 1 && all.first[0].len == LEN);
    pilaster_stream_free(stream);
    pilaster_matcher_free(matcher);

    /* Only every fiftieth text is long enough to match, and it matches itself. */
    pilaster_catalog *catalog;
    all.count = 0;
    OK(pilaster_catalog_build(texts, TEXTS, 60, NULL, &catalog));
    OK(pilaster_catalog_maximal(catalog, texts, TEXTS, 0, NULL, expect_itself, &all.count));
    CHECK(all.count == TEXTS / 50);
    all.count = 0;
    OK(pilaster_catalog_pairs(catalog, texts, TEXTS, 0, NULL, expect_itself, &all.count));
    CHECK(all.count == TEXTS / 50);
    pilaster_catalog_free(catalog);

    /* The last becomes a copy of the first such text. This limit is the one that always works. */
    all.count = 0, texts[TEXTS - 1] = texts[49];
    size_t n = 0;
    for (size_t i = 0; i < TEXTS; i++) n += texts[i].len;
    options.memory_limit = (1 << 20) + 32 * TEXTS + 4 * n / 60;
    OK(pilaster_repeats(texts, TEXTS, 60, PILASTER_ALL_COPIES, &options, keep_match, &all));
    CHECK(all.count == 2 && all.first[0].text == 49 && all.first[1].text == TEXTS - 1 && all.first[1].len == LEN);
}

int main(void) {
    sparse();
    a_million_texts();
    return 0;
}
