/* Extended IPM and the period queries: the manual's examples, and each case of find on long texts. */
#include "check.h"

typedef struct {
    size_t values[16], count;
} list;

static int keep_values(void *context, const pilaster_progression *values) {
    list *all = context;
    for (size_t i = 0; i < values->count && all->count < COUNT(all->values); i++)
        all->values[all->count++] = values->first + i * values->step;
    return 0;
}

static int holds(list *all, size_t count, const size_t *expected) {
    int same = all->count == count && !memcmp(all->values, expected, count * sizeof *expected);
    all->count = 0;
    return same;
}

static void small_examples(void) {
    pilaster_text text = string("abaababaab");
    pilaster_fragment whole = fragment(0, 0, 10), aba = fragment(0, 0, 3), run;
    pilaster_progression shifts;
    pilaster_index *index;
    list all = {{0}, 0};
    uint64_t b = 'b';
    size_t answer;
    OK(pilaster_index_build(&text, 1, NULL, &index));
    CHECK(!pilaster_find(index, aba, &b, whole, &answer) && answer == 3);
    CHECK(!pilaster_find(index, whole, &b, whole, &answer) && answer == PILASTER_NONE);
    CHECK(!pilaster_occurrences(index, aba, whole, keep_values, &all) && holds(&all, 3, (size_t[]){0, 3, 5}));
    CHECK(!pilaster_two_period(index, whole, &answer) && answer == 5);
    CHECK(!pilaster_run(index, fragment(0, 3, 4), &run, &answer) && run.start == 3 && run.len == 5 && answer == 2);
    CHECK(!pilaster_run(index, aba, &run, &answer) && run.len == 3 && answer == 0);
    CHECK(!pilaster_periods(index, whole, keep_values, &all) && holds(&all, 3, (size_t[]){5, 8, 10}));
    CHECK(!pilaster_overlaps(index, aba, whole, keep_values, &all) && holds(&all, 2, (size_t[]){1, 3}));
    CHECK(!pilaster_rotations(index, aba, fragment(0, 1, 3), &shifts) && shifts.first == 1 && shifts.count == 1);
    CHECK(pilaster_find(index, fragment(0, 0, 0), NULL, whole, &answer) == PILASTER_ERR_ARGUMENT);
    CHECK(pilaster_periods(index, fragment(0, 7, 4), keep_values, &all) == PILASTER_ERR_RANGE);
    CHECK(strstr(pilaster_last_error(), "start 7 and len 4"));
    pilaster_index_free(index);
}

/* Anchored patterns, periodic ones, and letters that keep or break the period. */
static void find_agrees_with_a_scan(int family, uint64_t flags) {
    enum { N = 20000 };
    static char letters[N];
    pilaster_text text = bytes(letters, N);
    pilaster_options options = with_tau(16);
    pilaster_index *index;
    uint64_t state = 1;
    options.flags = flags;
    fill(letters, N, family);
    OK(pilaster_index_build(&text, 1, &options, &index));
    for (int round = 0; round < 200; round++) {
        size_t m = 50 + next_random(&state) % 200, start = next_random(&state) % (N - m);
        size_t from = next_random(&state) % N, at = from, found;
        uint64_t next = (uint64_t)"ACGT"[round % 4];
        while (at + m < N && (letters[at + m] != (char)next || memcmp(letters + at, letters + start, m))) at++;
        OK(pilaster_find(index, fragment(0, start, m), &next, fragment(0, from, N - from), &found));
        CHECK(found == (at + m < N ? at - from : PILASTER_NONE));
    }
    pilaster_index_free(index);
}

int main(void) {
    small_examples();
    for (int family = 0; family < FAMILIES; family++) {
        find_agrees_with_a_scan(family, 0);
        find_agrees_with_a_scan(family, PILASTER_FAST_FIND);
    }
    return 0;
}
