/* For the tour: reading files as they were saved. A compressed file is unpacked, and each FASTA or FASTQ record
 * becomes a text in upper case. Anything else is one text of bytes, with a warning if that may mislead. */
#ifndef READ_FILE_H
#define READ_FILE_H
#include "map_file.h"
#include <ctype.h>
#include <sys/wait.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))

/* Where a text comes from. The record is NULL for plain bytes. */
typedef struct {
    const char *path;
    char *record;
} origin;

/* Texts with their origins. All of it lasts until the program ends. */
typedef struct {
    pilaster_text *texts;
    origin *origins;
    size_t count, capacity;
} collection;

static inline void *resize(void *block, size_t size) {
    if (!(block = realloc(block, size ? size : 1))) fail("tour", "out of memory");
    return block;
}

static inline void add_text(collection *all, pilaster_text text, origin from) {
    if (all->count == all->capacity) {
        all->capacity = 2 * all->capacity + 16;
        all->texts = resize(all->texts, all->capacity * sizeof *all->texts);
        all->origins = resize(all->origins, all->capacity * sizeof *all->origins);
    }
    all->origins[all->count] = from;
    all->texts[all->count++] = text;
}

static inline int starts_with(pilaster_text text, const char *prefix) {
    return text.len >= strlen(prefix) && !memcmp(text.data, prefix, strlen(prefix));
}

static inline void warn_of_bytes(const char *path, const char *format, const char *cause) {
    fprintf(stderr, "%s: looks like %s, but %s, so it is read as plain bytes\n", path, format, cause);
}

/* What `program -dc` makes of a file. */
static inline pilaster_text unpack(const char *path, pilaster_text file, const char *program) {
    int ends[2], outcome;
    pid_t child = pipe(ends) == 0 ? fork() : -1;
    if (child < 0) fail(path, strerror(errno));
    if (child == 0) {
        close(ends[0]);
        if (freopen(path, "r", stdin) && dup2(ends[1], STDOUT_FILENO) >= 0) execlp(program, program, "-dc", (char *)NULL);
        _exit(127);
    }
    close(ends[1]);
    char *letters = NULL;
    size_t len = 0, capacity = 0;
    for (ssize_t got = 1; got > 0; len += (size_t)got) {
        if (len == capacity) letters = resize(letters, capacity = 2 * capacity + file.len);
        if ((got = read(ends[0], letters + len, capacity - len)) < 0) fail(path, strerror(errno));
    }
    close(ends[0]);
    if (waitpid(child, &outcome, 0) < 0) fail(path, strerror(errno));
    if (outcome == 0 && len > 0) return (pilaster_text){letters, len, 1};
    const int is_missing = WIFEXITED(outcome) && WEXITSTATUS(outcome) == 127;
    fprintf(stderr, "%s: looks like %s, but %s\n", path, program,
            is_missing ? "that program is not installed" : outcome ? "it is cut short or damaged" : "it holds nothing");
    exit(1);
}

/* The program that unpacks a file, or NULL. Prose may begin with "BZh", but hardly with the block size after it. */
static inline const char *unpacker(pilaster_text file) {
    if (starts_with(file, "BZh")) return file.len > 3 && isdigit(((const unsigned char *)file.data)[3]) ? "bzip2" : NULL;
    if (starts_with(file, "\x1f\x8b")) return "gzip";
    if (starts_with(file, "\xfd" "7zXZ")) return "xz";
    return starts_with(file, "\x28\xb5\x2f\xfd") ? "zstd" : NULL;
}

/* Files that were joined may each bring a byte-order mark. */
static inline const char *skip_blanks(const char *at, const char *end) {
    for (;;) {
        if (at < end && isspace((unsigned char)*at)) at++;
        else if (end - at >= 3 && !memcmp(at, "\xef\xbb\xbf", 3)) at += 3;
        else return at;
    }
}

static inline const char *line_end(const char *at, const char *end) {
    while (at < end && *at != '\n' && *at != '\r') at++;
    return at;
}

/* Whether eight bytes are all letters of the Latin alphabet. For a byte b below 128, the top bit of b + 128 - c says
 * that b >= c, and the sum carries nothing into the next byte. */
static inline int are_letters(uint64_t word) {
    const uint64_t ones = UINT64_MAX / 255, tops = 128 * ones, lower = word | 32 * ones;
    return (~word & (lower + (128 - 'a') * ones) & ~(lower + (127 - 'z') * ones) & tops) == tops;
}

/* Adds the record whose title line starts at `at`, with its sequence in upper case at `*room`, which moves past it.
 * Returns the place of the first character that belongs to no sequence. */
static inline const char *add_record(collection *all, const char *path, const char *at, const char *end, char **room) {
    const char *name = ++at;
    while (at < end && isgraph((unsigned char)*at)) at++;
    const origin from = {path, strndup(name, (size_t)(at - name))};
    if (!from.record) fail("tour", "out of memory");
    char *next = *room;
    for (at = line_end(at, end);;) {
        for (uint64_t word; end - at >= 8; at += 8, next += 8) {
            memcpy(&word, at, 8);
            if (!are_letters(word)) break;
            word &= ~(UINT64_MAX / 255 * 32);
            memcpy(next, &word, 8);
        }
        at = skip_blanks(at, end);
        if (at == end || !(isalpha((unsigned char)*at) || *at == '*' || *at == '-')) break;
        *next++ = (char)toupper((unsigned char)*at++);
    }
    add_text(all, (pilaster_text){*room, (size_t)(next - *room), 1}, from);
    *room = next;
    return at;
}

/* Whether what follows a FASTQ record's sequence is a line of '+', alone or with the record's title. */
static inline int is_separator(const char *at, const char *end, const char *record) {
    if (at == end || *at != '+' || (at[-1] != '\n' && at[-1] != '\r')) return 0;
    const char *title_end = line_end(++at, end);
    return skip_blanks(at, title_end) == title_end || starts_with((pilaster_text){at, (size_t)(title_end - at), 1}, record);
}

/* The end of `count` qualities after the line at `at`, or NULL. Only their number tells where they end, since they
 * may be wrapped, and a line of them may start with '@'. */
static inline const char *skip_qualities(const char *at, const char *end, size_t count) {
    for (at = line_end(at, end); at < end && count > 0; at++) count -= isgraph((unsigned char)*at) != 0;
    return count > 0 || (at < end && isgraph((unsigned char)*at)) ? NULL : at;
}

static inline void fail_in_record(const origin *from, const char *cause) {
    fprintf(stderr, "%s: the FASTQ record \"%s\" %s\n", from->path, from->record, cause);
    exit(1);
}

/* Adds the records from a '>' or an '@' on, or returns 0 and adds nothing if they are not sequences. A file whose
 * first record is FASTQ must be so to its end. */
static inline int add_records(collection *all, const char *path, const char *at, const char *end) {
    const size_t first = all->count;
    const char mark = *at;
    char *letters = resize(NULL, (size_t)(end - at)), *room = letters;
    while (at < end && *at == mark) {
        at = add_record(all, path, at, end, &room);
        if (mark == '>') continue;
        const origin *from = &all->origins[all->count - 1];
        if (!is_separator(at, end, from->record)) {
            if (all->count > first + 1) fail_in_record(from, "is cut short, or its sequence is not followed by a line of '+'");
            room = letters;
            break;
        }
        if (!(at = skip_qualities(at, end, all->texts[all->count - 1].len))) fail_in_record(from, "does not have one quality for each letter");
        if ((at = skip_blanks(at, end)) < end && *at != mark) fail_in_record(from, "is followed by a line that starts no record");
    }
    if (at == end && room > letters) return 1;
    while (all->count > first) free(all->origins[--all->count].record);
    free(letters);
    return 0;
}

/* Whether the third line starts with '+'. */
static inline int resembles_fastq(const char *at, const char *end) {
    for (int line = 0; line < 2 && at; line++) at = memchr(at + 1, '\n', (size_t)(end - at - 1));
    return at && end - at > 1 && at[1] == '+';
}

static inline void read_file(collection *all, const char *path) {
    static const struct { const char *magic, *name; }
        opaque[] = {{"PK\3\4", "a zip archive or an office document"}, {"%PDF-", "PDF"}, {"\xff\xfe", "UTF-16"},
                    {"\xfe\xff", "UTF-16"}, {"LOCUS  ", "GenBank"}};
    const pilaster_text mapped = map_file(path);
    const pilaster_text file = unpacker(mapped) ? unpack(path, mapped, unpacker(mapped)) : mapped;
    for (size_t i = 0; i < COUNT(opaque); i++)
        if (starts_with(file, opaque[i].magic)) warn_of_bytes(path, opaque[i].name, "the tour does not decode that");
    if (starts_with(file, "\x93NUMPY")) warn_of_bytes(path, ".npy", "the tour does not decode that (examples/shared_passages.py does)");

    const char *end = (const char *)file.data + file.len, *first = skip_blanks(file.data, end);
    const char mark = first < end ? *first : 0;
    if ((mark == '>' || mark == '@') && add_records(all, path, first, end)) {
        if (file.data != mapped.data) free((void *)file.data);
        munmap((void *)mapped.data, mapped.len);
        return;
    }
    if (mark == '>' || (mark == '@' && resembles_fastq(first, end)))
        warn_of_bytes(path, mark == '>' ? "FASTA" : "FASTQ", "its records are not sequences of letters");
    add_text(all, file, (origin){path, NULL});
}

static inline const char *base_name(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

/* The name of a text's file, without its directory unless another file has the same name. */
static inline const char *file_name(const collection *all, size_t text) {
    const char *path = all->origins[text].path;
    for (size_t i = 0; i < all->count; i++) {
        const char *other = all->origins[i].path;
        if (other != path && !strcmp(base_name(other), base_name(path)) && strcmp(other, path)) return path;
    }
    return base_name(path);
}

/* Prints a position in a text. The record is named only if its file has several. */
static inline void print_place(const collection *all, size_t text, size_t position) {
    const origin *from = &all->origins[text];
    const int is_one_of_many = (text > 0 && from[-1].path == from->path) || (text + 1 < all->count && from[1].path == from->path);
    printf("%s%s%s from %zu", file_name(all, text), is_one_of_many ? ":" : "", is_one_of_many ? from->record : "", position);
}
#endif
