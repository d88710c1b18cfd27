/* Shows what the first file shares with the others, or what a lone file repeats. HELP has the usage. */
#define _GNU_SOURCE
#include "read_file.h"
#include <sys/resource.h>
#include <time.h>

static const char HELP[] =
    "usage: tour [--min-len=N] [--benchmarks] FILE...\n"
    "   or: make run FILES=\"FILE...\" [MIN_LEN=N]\n"
    "\n"
    "Shows how much of the other files also occurs in the first, or how much a lone file repeats.\n"
    "FASTA and FASTQ are read by record, and two files of DNA are compared on both strands, where N\n"
    "matches nothing. Any other file is read as bytes. Files may be packed by gzip, bzip2, xz or zstd.\n"
    "\n"
    "  --min-len=N    the least length of a match (default 50)\n"
    "  --benchmarks   also index the files, and time one query of each kind beside a plain scan\n"
    "  --help         print this\n";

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
    int share = (int)(100 * done / total), *shown = context;
    if (share != *shown) printf("\rIndexing: %3d%%", *shown = share), fflush(stdout);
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

/* The query letters that lie in some matches. Their starts and ends ascend, so only the last can overlap the next. */
typedef struct {
    size_t letters, last_query, last_end;
} coverage;

static void cover(coverage *covered, size_t query, const pilaster_match *match) {
    const size_t end = match->start + match->len;
    covered->letters += min(match->len, end - (query == covered->last_query ? covered->last_end : 0));
    covered->last_query = query, covered->last_end = end;
}

/* The matches of one strand: their number, the letters that they hold, and the longest few. */
typedef struct {
    size_t count;
    coverage covered;
    struct { size_t query; pilaster_match match; } longest[LISTED + 1];
} summary;

typedef struct {
    size_t reference_count;
    coverage shared;
    summary forward, reverse;
} findings;

static int summarise(void *context, size_t query, const pilaster_match *match) {
    findings *found = context;
    /* The other strands are numbered after the references. */
    summary *sum = match->text < found->reference_count ? &found->forward : &found->reverse;
    cover(&found->shared, query, match), cover(&sum->covered, query, match);
    size_t place = min(sum->count++, LISTED);
    for (; place > 0 && sum->longest[place - 1].match.len < match->len; place--) sum->longest[place] = sum->longest[place - 1];
    sum->longest[place].query = query, sum->longest[place].match = *match;
    return 0;
}

static double percent(size_t part, size_t whole) { return 100.0 * (double)part / (double)whole; }

/* The queries stand for the texts from number `first` on. */
static void show_matches(const collection *all, size_t first, const char *strand, const summary *sum) {
    const size_t total = total_len(all->texts + first, all->count - first), covered = sum->covered.letters;
    printf("    %s%zu maximal matches cover %zu of %zu letters (%.1f%%)\n", strand, sum->count, covered, total, percent(covered, total));
    for (size_t i = 0; i < min(sum->count, LISTED); i++) {
        const pilaster_match match = sum->longest[i].match;
        const size_t query = first + sum->longest[i].query, reference = match.text % first;
        const char *letters = (const char *)all->texts[reference].data + match.offset;
        char *expected = memcpy(resize(NULL, match.len), (const char *)all->texts[query].data + match.start, match.len);
        if (match.text >= first) must(pilaster_reverse_complement((pilaster_text){expected, match.len, 1}, expected));
        if (memcmp(letters, expected, match.len)) fail("tour", "the answers differ");
        free(expected);
        printf("    %10zu letters: ", (size_t)match.len);
        print_place(all, reference, match.offset);
        printf(", ");
        print_place(all, query, match.start);
        printf("\n               ");
        for (size_t at = 0; at < min(match.len, EXCERPT); at++)
            putchar(isprint((unsigned char)letters[at]) ? letters[at] : isspace((unsigned char)letters[at]) ? ' ' : '.');
        puts(match.len > EXCERPT ? "..." : "");
    }
}

/* Whether nine letters in ten are bases or N, among a million or so that are evenly spaced. */
static int is_dna(const pilaster_text *texts, size_t count) {
    static const char is_base[256] = {['A'] = 1, ['C'] = 1, ['G'] = 1, ['T'] = 1, ['N'] = 1};
    const size_t step = total_len(texts, count) / 1000000 + 1;
    size_t bases = 0, seen = 0;
    for (size_t i = 0, at = 0; i < count; at -= texts[i++].len)
        for (; at < texts[i].len; at += step, seen++) bases += (size_t)is_base[((const unsigned char *)texts[i].data)[at]];
    return 10 * bases >= 9 * seen;
}

/* Whether the first line ends in CR LF: 1 or 0, or -1 if it has no end. */
static int has_crlf(pilaster_text text) {
    const char *newline = memchr(text.data, '\n', text.len);
    return newline ? newline != text.data && newline[-1] == '\r' : -1;
}

static void warn_of_line_ends(const collection *all, size_t first) {
    const int reference_has_crlf = has_crlf(all->texts[0]);
    for (size_t i = first; i < all->count && reference_has_crlf >= 0; i++)
        if (has_crlf(all->texts[i]) == !reference_has_crlf)
            fprintf(stderr, "%s: its lines end differently from those of %s (CR LF and LF), so matches stop there\n", all->origins[i].path,
                    all->origins[0].path);
}

/* The texts before number `first` are the references, and the rest are the queries. Two assemblies may hold the
 * same DNA on opposite strands, and their gaps of N say nothing. */
static void show_shared(const collection *all, size_t first, size_t min_len) {
    const pilaster_text *queries = all->texts + first;
    const size_t count = all->count - first, total = total_len(queries, count);
    const int has_strands = is_dna(all->texts, all->count);
    const pilaster_text skip = {"N", has_strands ? 1 : 0, 1};
    findings found = {.reference_count = first};
    pilaster_catalog *catalog;
    const double started = now();
    must(pilaster_catalog_build_with(all->texts, first, min_len, has_strands ? PILASTER_BOTH_STRANDS : 0, skip, NULL, &catalog));
    const double built = now();
    must(pilaster_catalog_maximal(catalog, queries, count, 0, NULL, summarise, &found));
    const double searched = now();

    const size_t shared = found.shared.letters;
    printf("    %.1f%% is shared: %zu of %zu letters%s\n\n", percent(shared, total), shared, total, has_strands ? ", on either strand" : "");
    show_matches(all, first, has_strands ? "forward strand: " : "", &found.forward);
    if (has_strands) show_matches(all, first, "reverse strand: ", &found.reverse);
    const size_t bytes = pilaster_catalog_bytes(catalog), letters = total_len(all->texts, first);
    printf("\n    a catalog of %zu letters takes %zu bytes (%.2f per letter), built in %.1f ms and searched in %.1f ms\n", letters, bytes,
           (double)bytes / (double)letters, (built - started) / 1e3, (searched - built) / 1e3);
    struct rusage usage;
    if (getrusage(RUSAGE_SELF, &usage) == 0) printf("    peak memory, with the files: %.1f MiB\n", (double)usage.ru_maxrss / 1024);
    pilaster_catalog_free(catalog);
}

static int add_len(void *sum, const pilaster_match *match) {
    *(size_t *)sum += match->len;
    return 0;
}

static void show_repeated(const collection *all, size_t min_len) {
    size_t repeated = 0, total = total_len(all->texts, all->count);
    must(pilaster_repeats(all->texts, all->count, min_len, PILASTER_LATER_COPIES, NULL, add_len, &repeated));
    printf("    %.1f%% is repeated: %zu of %zu letters\n", percent(repeated, total), repeated, total);
}

static void show_index(const collection *all, int file_count) {
    const pilaster_text *texts = all->texts;
    size_t count = all->count, total = total_len(texts, count), longest = 0, ours, scan;
    for (size_t i = 0; i < count; i++)
        if (texts[i].len > texts[longest].len) longest = i;

    putchar('\n');
    int shown = -1;
    pilaster_options options = {.struct_size = sizeof options, .on_progress = show_progress, .progress_context = &shown};
    pilaster_index *index;
    double started = now(), our_time, scan_time;
    must(pilaster_index_build(texts, count, &options, &index));
    size_t bytes = pilaster_index_bytes(index);
    printf("\n%zu letters in %d files: an index of %zu bytes (%.1f%%) in %.1f ms, on the %s kernels\n", total, file_count, bytes,
           percent(bytes, total), (now() - started) / 1e3, pilaster_kernels());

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
    printf("\nLCE: how far does ");
    print_place(all, a.text, a.start);
    printf(" agree with ");
    print_place(all, b.text, b.start);
    puts("?");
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
    static const char min_len_option[] = "--min-len=";
    static collection all;
    size_t min_len = DEFAULT_MIN_LEN;
    int file_count = 0, wants_benchmarks = 0;
    char **paths = argv + 1;
    for (int i = 1; i < argc; i++) {
        if (!strcmp(argv[i], "--help") || !strcmp(argv[i], "-h")) {
            fputs(HELP, stdout);
            finish_output();
            return 0;
        } else if (!strcmp(argv[i], "--benchmarks")) {
            wants_benchmarks = 1;
        } else if (!strncmp(argv[i], min_len_option, strlen(min_len_option))) {
            const char *digits = argv[i] + strlen(min_len_option);
            min_len = strtoull(digits, NULL, 10);
            if (min_len == 0 || digits[strspn(digits, "0123456789")]) fail(argv[i], "the length must be a whole number, at least 1");
        } else if (argv[i][0] == '-' && access(argv[i], F_OK) != 0) {
            fail(argv[i], "there is no such option or file; --help lists the options");
        } else {
            paths[file_count++] = argv[i];
        }
    }
    if (file_count == 0) {
        fputs(HELP, stderr);
        return 1;
    }
    read_file(&all, paths[0]);
    const size_t first_query = all.count;
    for (int i = 1; i < file_count; i++) read_file(&all, paths[i]);

    if (file_count > 1) {
        warn_of_line_ends(&all, first_query);
        printf("Shared: which stretches of at least %zu letters of %s are also in %s?\n", min_len,
               file_count == 2 ? file_name(&all, first_query) : "the other files", file_name(&all, 0));
        show_shared(&all, first_query, min_len);
    } else {
        printf("Repeated: which stretches of at least %zu letters of %s also occur earlier in it?\n", min_len, file_name(&all, 0));
        show_repeated(&all, min_len);
    }
    if (wants_benchmarks) show_index(&all, file_count);
    finish_output();
    return 0;
}
