/* usage: tour FILE...
 * Indexes the files, and asks one query of each kind beside a plain scan. */
#define _GNU_SOURCE
#include "map_file.h"
#include <time.h>

/* Repeats a statement for 20 ms, and stores its mean time in microseconds. */
#define TIME(microseconds, statement)                                  \
    do {                                                               \
        double start = now(), runs = 0;                                \
        do {                                                           \
            statement;                                                 \
            runs++;                                                    \
        } while (now() - start < 2e4);                                 \
        microseconds = (now() - start) / runs;                         \
    } while (0)

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec * 1e6 + (double)time.tv_nsec / 1e3;
}

static size_t min(size_t a, size_t b) { return a < b ? a : b; }

static int show_progress(void *context, uint64_t done, uint64_t total) {
    int percent = (int)(100 * done / total), *shown = context;
    if (percent != *shown) printf("\rIndexing: %3d%%", *shown = percent), fflush(stdout);
    return 0;
}

static int count_match(void *count, const pilaster_match *match) {
    (void)match;
    ++*(size_t *)count;
    return 0;
}

static void show(const char *unit, size_t ours, double our_time, size_t scan, double scan_time) {
    printf("    pilaster   %10zu %s %12.2f us\n    plain scan %10zu %s %12.2f us\n", ours, unit, our_time, scan, unit, scan_time);
    if (ours != scan) fail("tour", "the answers differ");
}

static size_t scan_lce(const char *a, const char *b, size_t most) {
    size_t len = 0;
    while (len < most && a[len] == b[len]) len++;
    return len;
}

static size_t scan_occurrences(const char *pattern, size_t m, const char *text, size_t n) {
    size_t count = 0;
    for (const char *at = text; (at = memmem(at, n - (size_t)(at - text), pattern, m)); at++) count++;
    return count;
}

/* A rotation is a substring of the doubled pattern. */
static size_t scan_rotations(const char *doubled, size_t m, const char *text, size_t n) {
    size_t count = 0;
    for (size_t at = 0; at + m <= n; at++) count += memmem(doubled, 2 * m, text + at, m) != NULL;
    return count;
}

int main(int argc, char **argv) {
    if (argc < 2) fail("usage", "tour FILE...");
    size_t count = (size_t)argc - 1, total = 0, longest = 0, ours, scan;
    pilaster_text *texts = calloc(count, sizeof *texts);
    if (!texts) fail("tour", "out of memory");
    for (size_t i = 0; i < count; i++) {
        total += (texts[i] = map_file(argv[i + 1])).len;
        if (texts[i].len > texts[longest].len) longest = i;
    }

    int shown = -1;
    pilaster_options options = {.struct_size = sizeof options, .on_progress = show_progress, .progress_context = &shown};
    pilaster_index *index;
    double started = now(), our_time, scan_time;
    must(pilaster_index_build(texts, count, &options, &index));
    size_t bytes = pilaster_index_bytes(index);
    printf("\n%zu bytes in %zu files: an index of %zu bytes (%.1f%%) in %.1f ms, on the %s kernels\n", total, count, bytes,
           100.0 * (double)bytes / (double)total, (now() - started) / 1e3, pilaster_kernels());

    /* The queries start in the middle of the longest file. LCE needs a second place with the same first letters. */
    const char *text = texts[longest].data, *twin = NULL;
    size_t n = texts[longest].len, middle = n / 2, other = longest;
    pilaster_fragment a = {longest, middle, n - middle}, b = {longest, 0, n};
    for (size_t len = min(256, a.len); len > 0 && !twin; len /= 2)
        for (size_t i = 0; i < count && !twin; i++)
            twin = memmem(texts[other = i].data, i == longest ? middle + len - 1 : texts[i].len, text + middle, len);
    if (twin) {
        size_t start = (size_t)(twin - (const char *)texts[other].data);
        b = (pilaster_fragment){other, start, texts[other].len - start};
    }
    printf("\nLCE: how far does %s from %zu agree with %s from %zu?\n", argv[a.text + 1], a.start, argv[b.text + 1], b.start);
    TIME(our_time, must(pilaster_lce(index, a, b, &ours)));
    TIME(scan_time, scan = scan_lce(text + middle, twin ? twin : text, min(a.len, b.len)));
    show("letters", ours, our_time, scan, scan_time);

    size_t m = min((n + 1) / 2, 100000);
    pilaster_fragment pattern = {longest, middle - m / 2, m}, around = {longest, middle - min(middle, m), min(n, 2 * m)};
    pilaster_progression offsets;
    printf("\nIPM: how often do its %zu letters from %zu occur in the %zu around them?\n", m, pattern.start, around.len);
    TIME(our_time, must(pilaster_ipm(index, pattern, around, &offsets)));
    TIME(scan_time, scan = scan_occurrences(text + pattern.start, m, text + around.start, around.len));
    show("matches", offsets.count, our_time, scan, scan_time);

    char doubled[2 * 200];
    pilaster_text rotated = {doubled, min(a.len, sizeof doubled / 2), 1}, stretch = {text + around.start, n - around.start, 1};
    stretch.len = min(stretch.len, 1000000);
    for (size_t i = 0; i < 2 * rotated.len; i++) doubled[i] = text[middle + (i + rotated.len / 3) % rotated.len];
    printf("\nCircular: where in %zu letters is a rotation of a pattern of %zu?\n", stretch.len, rotated.len);
    TIME(our_time, (ours = 0, must(pilaster_cpm(rotated, stretch, count_match, &ours))));
    TIME(scan_time, scan = scan_rotations(doubled, rotated.len, stretch.data, stretch.len));
    show("matches", ours, our_time, scan, scan_time);

    pilaster_index_free(index);
    free(texts);
    return 0;
}
