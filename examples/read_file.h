/* For the tour: reading files as they were saved. A compressed file is unpacked, and each FASTA record
 * becomes a text in upper case. Anything else is one text of bytes, with a warning if that may mislead. */
#ifndef READ_FILE_H
#define READ_FILE_H
#include "map_file.h"
#include <ctype.h>
#include <sys/wait.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))

/* Texts with their names. All of it lasts until the program ends. */
typedef struct {
    pilaster_text *texts;
    char **names;
    size_t count, capacity;
} collection;

static inline void *resize(void *block, size_t size) {
    if (!(block = realloc(block, size ? size : 1))) fail("tour", "out of memory");
    return block;
}

static inline void add_text(collection *all, pilaster_text text, const char *path, const char *record, size_t record_len) {
    if (all->count == all->capacity) {
        all->capacity = 2 * all->capacity + 16;
        all->texts = resize(all->texts, all->capacity * sizeof *all->texts);
        all->names = resize(all->names, all->capacity * sizeof *all->names);
    }
    if (asprintf(all->names + all->count, "%s%s%.*s", path, record_len ? ":" : "", (int)record_len, record) < 0)
        fail("tour", "out of memory");
    all->texts[all->count++] = text;
}

static inline int starts_with(pilaster_text text, const char *prefix) {
    return text.len >= strlen(prefix) && !memcmp(text.data, prefix, strlen(prefix));
}

static inline void warn_of_bytes(const char *path, const char *format, const char *cause) {
    fprintf(stderr, "%s: looks like %s, but %s, so it is read as plain bytes\n", path, format, cause);
}

/* What `program -dc` makes of a file, or the file itself if that fails. */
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
    int is_missing = WIFEXITED(outcome) && WEXITSTATUS(outcome) == 127;
    warn_of_bytes(path, program, is_missing ? "that program is not installed" : outcome ? "it does not unpack" : "it holds nothing");
    free(letters);
    return file;
}

/* Files that were joined may each bring a byte-order mark. */
static inline const char *skip_blanks(const char *at, const char *end) {
    for (;;) {
        if (at < end && isspace((unsigned char)*at)) at++;
        else if (end - at >= 3 && !memcmp(at, "\xef\xbb\xbf", 3)) at += 3;
        else return at;
    }
}

/* Adds the records from a '>' on, or returns 0 and adds nothing if they are not sequences. */
static inline int add_records(collection *all, const char *path, const char *at, const char *end) {
    const size_t first = all->count;
    char *letters = resize(NULL, (size_t)(end - at)), *next = letters;
    while ((at = skip_blanks(at, end)) < end) {
        if (*at == '>') {
            const char *name = ++at;
            while (at < end && isgraph((unsigned char)*at)) at++;
            add_text(all, (pilaster_text){next, 0, 1}, path, name, (size_t)(at - name));
            while (at < end && *at != '\n' && *at != '\r') at++;
        } else if (isalpha((unsigned char)*at) || *at == '*' || *at == '-') {
            *next++ = (char)toupper((unsigned char)*at++);
            all->texts[all->count - 1].len++;
        } else {
            break;
        }
    }
    if (at == end && next > letters) return 1;
    while (all->count > first) free(all->names[--all->count]);
    free(letters);
    return 0;
}

static inline int is_fastq(const char *at, const char *end) {
    if (at == end || *at != '@') return 0;
    for (int line = 0; line < 2 && at; line++) at = memchr(at + 1, '\n', (size_t)(end - at - 1));
    return at && end - at > 1 && at[1] == '+';
}

static inline void read_file(collection *all, const char *path) {
    static const struct { const char *magic, *name; }
        packed[] = {{"\x1f\x8b", "gzip"}, {"BZh", "bzip2"}, {"\xfd" "7zXZ", "xz"}, {"\x28\xb5\x2f\xfd", "zstd"}},
        opaque[] = {{"PK\3\4", "a zip archive or an office document"}, {"%PDF-", "PDF"}, {"\xff\xfe", "UTF-16"},
                    {"\xfe\xff", "UTF-16"}, {"LOCUS  ", "GenBank"}};
    const pilaster_text mapped = map_file(path);
    pilaster_text file = mapped;
    for (size_t i = 0; i < COUNT(packed); i++)
        if (starts_with(mapped, packed[i].magic)) file = unpack(path, mapped, packed[i].name);
    for (size_t i = 0; i < COUNT(opaque); i++)
        if (starts_with(file, opaque[i].magic)) warn_of_bytes(path, opaque[i].name, "the tour does not decode that");

    const char *end = (const char *)file.data + file.len, *first = skip_blanks(file.data, end);
    if (is_fastq(first, end)) warn_of_bytes(path, "FASTQ", "the tour does not decode that (examples/list_matches.py does)");
    if (starts_with(file, "\x93NUMPY")) warn_of_bytes(path, ".npy", "the tour does not decode that (examples/shared_passages.py does)");
    const int has_header = first < end && *first == '>';
    if (has_header && add_records(all, path, first, end)) {
        if (file.data != mapped.data) free((void *)file.data);
        munmap((void *)mapped.data, mapped.len);
        return;
    }
    if (has_header) warn_of_bytes(path, "FASTA", "its records are not sequences of letters");
    add_text(all, file, path, "", 0);
}
#endif
