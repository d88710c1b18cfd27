/* The searcher and the alignments: small answers, their own rules, and stopping. */
#include "check.h"

static int append_steps(void *cigar, char kind, size_t count) {
    return sprintf((char *)cigar + strlen(cigar), "%zu%c", count, kind) < 0;
}

static int stop_at_steps(void *calls, char kind, size_t count) { return (void)kind, (void)count, ++*(int *)calls; }

/* Stops at the second report, which only a pulse from within the work can bring. */
static int stop_late(void *calls, uint64_t done, uint64_t total) { return CHECK(done < total), ++*(int *)calls == 2; }

static void alignments(void) {
    char cigar[64] = "";
    size_t distance, shift;
    int calls = 0;
    pilaster_match overlap;
    OK(pilaster_align(string("kitten"), string("sitting"), 3, NULL, append_steps, cigar, &distance));
    CHECK(distance == 3 && !strcmp(cigar, "1X3=1X1=1D"));
    OK(pilaster_align(string("kitten"), string("sitting"), 2, NULL, stop_at_steps, &calls, &distance));
    CHECK(distance == PILASTER_NONE && calls == 0);
    CHECK(pilaster_align(string("kitten"), string("sitting"), 3, NULL, stop_at_steps, &calls, &distance) == PILASTER_STOPPED && calls == 1);
    OK(pilaster_best_rotation(string("DEFGHABC"), string("ABCDEFXH"), SIZE_MAX, NULL, &shift, &distance));
    CHECK(shift == 5 && distance == 1);
    OK(pilaster_best_rotation(string("DEFGHABC"), string("ABCDEFXH"), 0, NULL, &shift, &distance));
    CHECK(shift == PILASTER_NONE && distance == PILASTER_NONE);
    OK(pilaster_best_overlap(string("the end of a story"), string("af a story begins"), 4, NULL, &overlap));
    CHECK(overlap.start == 8 && overlap.len == 10 && overlap.distance == 1);
    CHECK(pilaster_best_overlap(string("a"), string("a"), 0, NULL, &overlap) == PILASTER_ERR_ARGUMENT);
    CHECK(strstr(pilaster_last_error(), "penalty is 0"));
}

/* Each of these calls would take minutes. */
static void long_calls_stop(void) {
    enum { N = 1 << 21 };
    static char letters[2 * N];
    const pilaster_text a = bytes(letters, N), b = bytes(letters + N, N);
    int calls;
    const pilaster_options options = {sizeof options, .on_progress = stop_late, .progress_context = &calls};
    size_t distance, shift;
    pilaster_match overlap;
    pilaster_searcher *searcher;
    matches all = {0};
    fill(letters, 2 * N, RANDOM);
    CHECK((calls = 0, pilaster_align(a, b, SIZE_MAX, &options, NULL, NULL, &distance)) == PILASTER_STOPPED);
    CHECK((calls = 0, pilaster_best_rotation(a, b, SIZE_MAX, &options, &shift, &distance)) == PILASTER_STOPPED);
    CHECK((calls = 0, pilaster_best_overlap(a, b, 1, &options, &overlap)) == PILASTER_STOPPED);
    size_t count;
    const pilaster_equality *iupac = pilaster_equalities(PILASTER_IUPAC, &count);
    CHECK((calls = 0, pilaster_align_with(a, b, SIZE_MAX, iupac, count, &options, NULL, NULL, &distance)) == PILASTER_STOPPED);
    const pilaster_text pattern = bytes(letters, N / 16);
    OK(pilaster_searcher_new(&pattern, 1, SIZE_MAX, PILASTER_NEAREST, NULL, 0, NULL, &searcher));
    CHECK((calls = 0, pilaster_searcher_run(searcher, &b, 1, &options, keep_query_match, &all)) == PILASTER_STOPPED);
    pilaster_searcher_free(searcher);
}

static void searchers(void) {
    const pilaster_text patterns[] = {string("CCCCCC"), string("GRATTC"), string("")}, texts[] = {string(""), string("TTCAAAAAGAA")};
    const pilaster_equality purine[] = {{'R', 'A'}, {'R', 'G'}, {'R', UINT64_MAX}};
    pilaster_searcher *searcher;
    matches all = {0};
    CHECK(pilaster_searcher_new(patterns, 3, 1, 0, NULL, 0, NULL, &searcher) == PILASTER_ERR_ARGUMENT && !searcher);
    CHECK(strstr(pilaster_last_error(), "pattern 2 has len 0"));
    CHECK(pilaster_searcher_new(patterns, 2, 1, 64, NULL, 0, NULL, &searcher) == PILASTER_ERR_ARGUMENT);
    CHECK(strstr(pilaster_last_error(), "mode is 64"));
    CHECK(pilaster_searcher_new(patterns, 2, 1, 0, NULL, 1, NULL, &searcher) == PILASTER_ERR_NULL);
    CHECK(strstr(pilaster_last_error(), "equalities"));
    OK(pilaster_searcher_new(NULL, 0, 1, 0, NULL, 0, NULL, &searcher));
    OK(pilaster_searcher_run(searcher, texts, 2, NULL, keep_query_match, &all)), pilaster_searcher_free(searcher);
    OK(pilaster_searcher_new(patterns, 2, 1, PILASTER_CIRCULAR_TEXTS | PILASTER_VALLEYS, purine, COUNT(purine), NULL, &searcher));
    OK(pilaster_searcher_run(searcher, NULL, 0, NULL, keep_query_match, &all));
    OK(pilaster_searcher_run(searcher, texts, 2, NULL, keep_query_match, &all)), pilaster_searcher_free(searcher);
    CHECK(all.count == 1 && all.queries[0] == 1 && all.first[0].text == 1 && all.first[0].start == 8 && all.first[0].len == 6);
}

static void equalities_and_strands(void) {
    const pilaster_text primer = string("GTGYCAGCMGCC"), text = string("ttGGCtGCTGaCACtt");
    size_t iupac, ignore_case, count, distance;
    const pilaster_equality *both = pilaster_equalities(PILASTER_IUPAC | PILASTER_IGNORE_CASE, &count);
    char cigar[64] = "";
    pilaster_searcher *searcher;
    matches all = {0};
    CHECK(pilaster_equalities(PILASTER_IUPAC, &iupac) && pilaster_equalities(PILASTER_IGNORE_CASE, &ignore_case));
    CHECK(ignore_case == 52 && count == iupac + ignore_case);
    OK(pilaster_align_with(primer, string("gtgccagaagcc"), 3, both, count, NULL, append_steps, cigar, &distance));
    CHECK(distance == 1 && !strcmp(cigar, "7=1X4="));
    OK(pilaster_align_with(string("gtgccagaagcc"), primer, 3, both, count, NULL, NULL, NULL, &distance));
    CHECK(distance == 3);
    OK(pilaster_searcher_new(&primer, 1, 0, PILASTER_BOTH_STRANDS, both, count, NULL, &searcher));
    OK(pilaster_searcher_run(searcher, &text, 1, NULL, keep_query_match, &all)), pilaster_searcher_free(searcher);
    CHECK(all.count == 1 && all.first[0].text == 1 && all.first[0].start == 2);

    /* The text is the other strand of the circle rotated by 2. */
    const pilaster_text circle = string("AACCCGT"), turned = string("TTACGGG");
    OK(pilaster_searcher_new(&circle, 1, 0, PILASTER_BOTH_STRANDS | PILASTER_CIRCULAR_PATTERNS, NULL, 0, NULL, &searcher));
    OK(pilaster_searcher_run(searcher, &turned, 1, NULL, keep_query_match, &all)), pilaster_searcher_free(searcher);
    CHECK(all.count == 2 && all.first[1].text == 1 && (circle.len - all.first[1].offset) % circle.len == 2);
}

int main(void) {
    alignments();
    long_calls_stop();
    searchers();
    equalities_and_strands();
    return 0;
}
