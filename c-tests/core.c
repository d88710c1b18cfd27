/* The index and circular matching through the C ABI, against plain loops. */
#include "check.h"

enum { N = 3000 };

static void queries_agree_with_loops(int family) {
    static char letters[N];
    fill(letters, N, family);
    pilaster_text texts[] = {bytes(letters, N), bytes(NULL, 0), bytes(letters, N)};
    pilaster_options options = with_tau(1);
    pilaster_index *index;
    OK(pilaster_index_build(texts, COUNT(texts), &options, &index));
    CHECK(pilaster_index_tau(index) == 16 && pilaster_index_bytes(index) > 0);

    uint64_t state = 0;
    for (int round = 0; round < 300; round++) {
        size_t i = next_random(&state) % 1000, j = round % 2 ? i : next_random(&state) % 1000;
        size_t m = 1 + next_random(&state) % 400, len, batched, expected = 0;
        pilaster_fragment a = fragment(0, i, m), b = fragment(2, j, 2 * m);
        while (expected < m && letters[i + expected] == letters[j + expected]) expected++;
        OK(pilaster_lce(index, a, b, &len));
        OK(pilaster_lce_batch(index, &a, &b, 1, &batched));
        CHECK(len == expected && batched == expected);

        for (expected = 0; expected < m && letters[i + m - 1 - expected] == letters[j + 2 * m - 1 - expected];) expected++;
        OK(pilaster_lce_reverse(index, a, b, &len));
        CHECK(len == expected);

        pilaster_progression found;
        size_t count = 0;
        OK(pilaster_ipm(index, a, b, &found));
        for (size_t at = 0; at <= m; at++)
            if (!memcmp(letters + i, letters + j + at, m)) CHECK(at == found.first + count++ * found.step);
        CHECK(count == found.count);
    }
    pilaster_index_free(index);
}

static void rotations_of_wide_letters(void) {
    const uint32_t pattern[] = {7, 1u << 31, 0}, letters[] = {9, 0, 7, 1u << 31, 0, 9};
    pilaster_text p = {pattern, 3, 4}, t = {letters, 6, 4};
    matches found = {0};
    size_t shift;
    OK(pilaster_cpm(p, t, keep_match, &found));
    CHECK(found.count == 2 && found.first[0].start == 1 && found.first[0].offset == 2 && found.first[1].offset == 0);
    CHECK(pilaster_cpm(p, t, stop_at_match, &found) == PILASTER_STOPPED && found.count == 3);
    OK(pilaster_least_rotation(p, &shift));
    CHECK(shift == 2);
}

int main(void) {
    for (int family = 0; family < FAMILIES; family++) queries_agree_with_loops(family);
    rotations_of_wide_letters();
    return 0;
}
