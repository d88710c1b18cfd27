/* pilaster_cpm cannot be stopped between matches. The two ways that the header gives in its place find the same. */
#include "check.h"

enum { N = 20000, PIECE = 777 };

/* One more than the offset of the match at each start, or 0. Starts count from `from`. */
typedef struct {
    size_t from, offsets[N];
} marks;

static int mark(void *context, const pilaster_match *match) {
    marks *all = context;
    CHECK(!all->offsets[all->from + match->start]);
    all->offsets[all->from + match->start] = 1 + match->offset;
    return 0;
}

static int stop(void *context, uint64_t done, uint64_t total) {
    (void)context, (void)done, (void)total;
    return 1;
}

int main(void) {
    static char letters[N];
    static marks whole, pieces, hamming;
    const pilaster_text text = bytes(letters, N);
    for (int family = 0; family < FAMILIES; family++) {
        fill(letters, N, family);
        for (size_t m = 1; m < 2 * PIECE; m *= 6) {
            const pilaster_text pattern = bytes(letters + PIECE - 1, m);
            memset(&whole, 0, sizeof whole);
            pieces = hamming = whole;
            OK(pilaster_cpm(pattern, text, mark, &whole));
            OK(pilaster_cpm_hamming(pattern, text, 0, NULL, mark, &hamming));
            for (; pieces.from < N; pieces.from += PIECE) {
                const size_t len = PIECE + m - 1, left = N - pieces.from;
                OK(pilaster_cpm(pattern, bytes(letters + pieces.from, len < left ? len : left), mark, &pieces));
            }
            CHECK(whole.offsets[PIECE - 1] && !memcmp(whole.offsets, pieces.offsets, sizeof whole.offsets));
            for (size_t start = 0; start < N; start++) CHECK(!whole.offsets[start] == !hamming.offsets[start]);
        }
    }
    pilaster_options options = with_tau(0);
    matches none = {0};
    options.on_progress = stop;
    CHECK(pilaster_cpm_hamming(string("xyz"), text, 0, &options, keep_match, &none) == PILASTER_STOPPED && !none.count);
    return 0;
}
