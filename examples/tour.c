/* usage: tour [--min-len=N] FILE...
 * Shows what the first file shares with the others. Then indexes them all, and asks one query of each
 * kind beside a plain scan. */
#define _GNU_SOURCE
#include "read_file.h"
#include <sys/resource.h>
#include <time.h>

/* Unrelated genomes or documents seldom share this many letters by chance. */
enum { DEFAULT_MIN_LEN = 50 };
/* How many matches are listed, and how many letters of each. */
enum { LISTED = 3, EXCERPT = 64 };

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
    for (const char *at = text; (at = memmem(at, n - (size_t)(at - text), pattern, m)); at++) {
        /* In a run of N each place matches, and memmem would prepare the pattern anew for each. */
        for (count++; at + m < text + n && !memcmp(at + 1, pattern, m); at++) count++;
    }
    return count;
}

/* A rotation is a substring of the doubled pattern. */
static size_t scan_rotations(const char *doubled, size_t m, const char *text, size_t n) {
    size_t count = 0;
    for (size_t at = 0; at + m <= n; at++) count += memmem(doubled, 2 * m, text + at, m) != NULL;
    return count;
}

static size_t total_len(const pilaster_text *texts, size_t count) {
    size_t total = 0;
    for (size_t i = 0; i < count; i++) total += texts[i].len;
    return total;
}

/* The number of matches, the query letters that lie in one, and the longest few. */
typedef struct {
    size_t count, covered, last_query, last_end;
    struct { size_t query; pilaster_match match; } longest[LISTED + 1];
} summary;

static int summarise(void *context, size_t query, const pilaster_match *match) {
    summary *sum = context;
    size_t end = match->start + match->len, place = min(sum->count++, LISTED);
    /* Within a query the ends ascend like the starts, so only the last match can overlap this one. */
    sum->covered += min(match->len, end - (query == sum->last_query ? sum->last_end : 0));
    sum->last_query = query, sum->last_end = end;
    for (; place > 0 && sum->longest[place - 1].match.len < match->len; place--) sum->longest[place] = sum->longest[place - 1];
    sum->longest[place].query = query, sum->longest[place].match = *match;
    return 0;
}

/* The queries stand for the texts from number `first` on, and may be their reverse complements. */
static void show_matches(const pilaster_catalog *catalog, const collection *all, size_t first, const pilaster_text *queries,
                         int is_reversed) {
    summary sum = {0};
    size_t count = all->count - first, total = total_len(queries, count);
    double started = now();
    must(pilaster_catalog_maximal(catalog, queries, count, 0, NULL, summarise, &sum));
    printf("    %s%zu maximal matches cover %zu of %zu letters (%.1f%%), found in %.1f ms\n", is_reversed ? "reverse strand: " : "",
           sum.count, sum.covered, total, 100.0 * (double)sum.covered / (double)total, (now() - started) / 1e3);
    for (size_t i = 0; i < min(sum.count, LISTED); i++) {
        const size_t query = sum.longest[i].query;
        const pilaster_match match = sum.longest[i].match;
        const char *letters = (const char *)all->texts[match.text].data + match.offset;
        size_t start = is_reversed ? queries[query].len - match.start - match.len : match.start;
        if (memcmp(letters, (const char *)queries[query].data + match.start, match.len)) fail("tour", "the answers differ");
        printf("    %10zu letters: %s from %zu, %s from %zu\n               ", (size_t)match.len, all->names[match.text], match.offset,
               all->names[first + query], start);
        for (size_t at = 0; at < min(match.len, EXCERPT); at++)
            putchar(isprint((unsigned char)letters[at]) ? letters[at] : isspace((unsigned char)letters[at]) ? ' ' : '.');
        puts(match.len > EXCERPT ? "..." : "");
    }
}

/* Whether nine letters in ten are bases or N. */
static int is_dna(const pilaster_text *texts, size_t count) {
    static const char is_base[256] = {['A'] = 1, ['C'] = 1, ['G'] = 1, ['T'] = 1, ['N'] = 1};
    size_t bases = 0;
    for (size_t i = 0; i < count; i++)
        for (size_t at = 0; at < texts[i].len; at++) bases += (size_t)is_base[((const unsigned char *)texts[i].data)[at]];
    return 10 * bases >= 9 * total_len(texts, count);
}

/* Two assemblies may hold the same DNA on opposite strands. */
static void show_reverse_matches(const pilaster_catalog *catalog, const collection *all, size_t first) {
    static const char complement[256] = {['A'] = 'T', ['T'] = 'A', ['C'] = 'G', ['G'] = 'C', ['R'] = 'Y', ['Y'] = 'R',
                                         ['K'] = 'M', ['M'] = 'K', ['B'] = 'V', ['V'] = 'B', ['D'] = 'H', ['H'] = 'D'};
    const size_t count = all->count - first;
    const pilaster_text *forward = all->texts + first;
    pilaster_text *reversed = resize(NULL, count * sizeof *reversed);
    char *letters = resize(NULL, total_len(forward, count)), *next = letters;
    for (size_t i = 0; i < count; i++) {
        reversed[i] = (pilaster_text){next, forward[i].len, 1};
        for (size_t at = forward[i].len; at-- > 0;) {
            unsigned char letter = ((const unsigned char *)forward[i].data)[at];
            *next++ = complement[letter] ? complement[letter] : (char)letter;
        }
    }
    show_matches(catalog, all, first, reversed, 1);
    free(letters), free(reversed);
}

/* Whether the first line ends in CR LF: 1 or 0, or -1 if it has no end. */
static int has_crlf(pilaster_text text) {
    const char *newline = memchr(text.data, '\n', text.len);
    return newline ? newline != text.data && newline[-1] == '\r' : -1;
}

/* The texts before number `first` are the references, and the rest are the queries. */
static void show_shared(const collection *all, size_t first, size_t min_len) {
    const int reference_has_crlf = has_crlf(all->texts[0]);
    for (size_t i = first; i < all->count && reference_has_crlf >= 0; i++)
        if (has_crlf(all->texts[i]) == !reference_has_crlf)
            fprintf(stderr, "%s: its lines end differently from those of %s (CR LF and LF), so matches stop there\n", all->names[i],
                    all->names[0]);
    pilaster_catalog *catalog;
    double started = now();
    must(pilaster_catalog_build(all->texts, first, min_len, NULL, &catalog));
    size_t bytes = pilaster_catalog_bytes(catalog), total = total_len(all->texts, first);
    printf("    a catalog of %zu letters takes %zu bytes (%.2f per letter), built in %.1f ms\n", total, bytes,
           (double)bytes / (double)total, (now() - started) / 1e3);
    show_matches(catalog, all, first, all->texts + first, 0);
    if (is_dna(all->texts, all->count)) show_reverse_matches(catalog, all, first);
    struct rusage usage;
    if (getrusage(RUSAGE_SELF, &usage) == 0) printf("    peak memory, with the files: %.1f MiB\n", (double)usage.ru_maxrss / 1024);
    putchar('\n');
    pilaster_catalog_free(catalog);
}

static void show_index(const collection *all, int file_count) {
    const pilaster_text *texts = all->texts;
    size_t count = all->count, total = total_len(texts, count), longest = 0, ours, scan;
    for (size_t i = 0; i < count; i++)
        if (texts[i].len > texts[longest].len) longest = i;

    int shown = -1;
    pilaster_options options = {.struct_size = sizeof options, .on_progress = show_progress, .progress_context = &shown};
    pilaster_index *index;
    double started = now(), our_time, scan_time;
    must(pilaster_index_build(texts, count, &options, &index));
    size_t bytes = pilaster_index_bytes(index);
    printf("\n%zu letters in %d files: an index of %zu bytes (%.1f%%) in %.1f ms, on the %s kernels\n", total, file_count, bytes,
           100.0 * (double)bytes / (double)total, (now() - started) / 1e3, pilaster_kernels());

    /* The queries start in the middle of the longest text. LCE needs a second place with the same first letters. */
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
    printf("\nLCE: how far does %s from %zu agree with %s from %zu?\n", all->names[a.text], a.start, all->names[b.text], b.start);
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
}

int main(int argc, char **argv) {
    static const char option[] = "--min-len=";
    static collection all;
    size_t min_len = DEFAULT_MIN_LEN;
    char **paths = argv + 1;
    if (argc > 1 && !strncmp(*paths, option, strlen(option))) {
        const char *digits = *paths++ + strlen(option);
        min_len = strtoull(digits, NULL, 10);
        if (min_len == 0 || digits[strspn(digits, "0123456789")]) fail(argv[1], "the length must be a whole number, at least 1");
    }
    const int file_count = argc - (int)(paths - argv);
    if (file_count < 1) fail("usage", "tour [--min-len=N] FILE...");
    read_file(&all, paths[0]);
    const size_t first_query = all.count;
    for (int i = 1; i < file_count; i++) read_file(&all, paths[i]);

    if (file_count > 1) {
        printf("Shared: which stretches of at least %zu letters of %s are also in %s?\n", min_len,
               file_count == 2 ? paths[1] : "the other files", paths[0]);
        show_shared(&all, first_query, min_len);
    }
    show_index(&all, file_count);
    finish_output();
    return 0;
}
