/* Makes the library panic, by queries on trusted images with one damaged word. Nothing may be printed. */
#include "../check.h"

int main(void) {
    static char letters[4000];
    static uint64_t words[1 << 13];
    fill(letters, sizeof letters, FIBONACCI);
    const pilaster_text text = bytes(letters, sizeof letters);
    pilaster_options options = with_tau(16);
    pilaster_index *index;
    image saved = {words, sizeof words, 0};
    OK(pilaster_index_build(&text, 1, &options, &index));
    OK(pilaster_index_save(index, keep_bytes, &saved));
    pilaster_index_free(index);

    size_t panics = 0;
    options.flags = PILASTER_TRUST_IMAGE;
    for (size_t at = 0; at < saved.len / sizeof *words; at++) {
        words[at] = ~words[at];
        if (pilaster_index_load(words, saved.len, &text, 1, &options, &index) == PILASTER_OK) {
            for (size_t start = 0, len; start < 2000; start += 50) {
                const pilaster_fragment a = fragment(0, start, 1000), b = fragment(0, start + 987, 1000);
                panics += pilaster_lce(index, a, b, &len) == PILASTER_ERR_INTERNAL;
            }
            pilaster_index_free(index);
        }
        words[at] = ~words[at];
    }
    CHECK(panics > 0);
    return 0;
}
