/* The five approximate searches: a rotated, mutated copy of a long pattern in each family of strings. */
#include "check.h"

enum { M = 3000, BEFORE = 5000, N = 12000, CUT = 1234 };

static int keep_best(void *context, const pilaster_match *match) {
    pilaster_match *best = context;
    if (match->distance < best->distance) *best = *match;
    return 0;
}

static void expect(pilaster_status status, pilaster_match *best, size_t distance, size_t len, size_t offset) {
    CHECK(status == PILASTER_OK && best->distance == distance);
    CHECK(best->start == BEFORE && best->len == len && best->offset == offset);
    best->distance = SIZE_MAX;
}

int main(void) {
    static char pattern[M], text[N];
    pilaster_text p = bytes(pattern, M), t = bytes(text, N);
    pilaster_options options = with_tau(16);
    pilaster_match best = {0, 0, 0, 0, SIZE_MAX};
    for (int family = 0; family < FAMILIES; family++) {
        fill(pattern, M, family);
        pattern[0] = pattern[CUT] = '<', pattern[M - 1] = pattern[CUT - 1] = '>';
        memset(text, '.', N);
        memcpy(text + BEFORE, pattern, M);
        text[BEFORE + 100] = text[BEFORE + 2000] = 'x';
        expect(pilaster_search_hamming(p, t, 3, &options, keep_best, &best), &best, 2, M, 0);
        memmove(text + BEFORE + 500, text + BEFORE + 501, M);
        expect(pilaster_search_edit(p, t, 3, &options, keep_best, &best), &best, 3, M - 1, 0);

        memcpy(text + BEFORE, pattern + CUT, M - CUT);
        memcpy(text + BEFORE + M - CUT, pattern, CUT);
        text[BEFORE + 100] = 'x';
        expect(pilaster_cpm_hamming(p, t, 2, NULL, keep_best, &best), &best, 1, M, CUT);
        memmove(text + BEFORE + 500, text + BEFORE + 501, M);
        expect(pilaster_cpm_edit(p, t, 2, NULL, keep_best, &best), &best, 2, M - 1, CUT);

        memcpy(text + BEFORE, pattern, M);
        memset(pattern + 700, '?', 50);
        expect(pilaster_search_wildcards(p, t, 1, '?', NULL, keep_best, &best), &best, 0, M, 0);
    }
    CHECK(pilaster_search_edit(bytes(pattern, 0), t, 1, NULL, keep_best, &best) == PILASTER_ERR_ARGUMENT);
    return 0;
}
