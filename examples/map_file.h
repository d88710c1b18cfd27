/* For the examples: mapping a file read-only, and stopping with a message. */
#ifndef MAP_FILE_H
#define MAP_FILE_H
#include <errno.h>
#include <fcntl.h>
#include <pilaster.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

static inline void fail(const char *subject, const char *cause) {
    fprintf(stderr, "%s: %s\n", subject, cause);
    exit(1);
}

static inline void must(pilaster_status status) {
    if (status != PILASTER_OK) fail("pilaster", pilaster_last_error());
}

static inline size_t whole_number(const char *name, const char *digits) {
    if (!*digits || digits[strspn(digits, "0123456789")]) fail(name, "must be a whole number");
    return (size_t)strtoull(digits, NULL, 10);
}

/* A full disk may show only now. */
static inline void finish_output(void) {
    if (fflush(stdout) != 0 || ferror(stdout)) fail("standard output", strerror(errno));
}

/* Says so if bytes that are compared as they are begin like a format that needs decoding. */
static inline void warn_unless_plain(const char *name, pilaster_text head) {
    static const struct { const char *magic, *format, *advice; } formats[] = {
        {"\x1f\x8b", "gzip", "unpack it first"},
        {"BZh", "bzip2", "unpack it first"},
        {"\xfd" "7zXZ", "xz", "unpack it first"},
        {"\x28\xb5\x2f\xfd", "zstd", "unpack it first"},
        {"\xff\xfe", "UTF-16", "convert it first"},
        {"\xfe\xff", "UTF-16", "convert it first"},
        {">", "FASTA", "line breaks will cut matches"},
        {"@", "FASTQ", "names and qualities will be searched too"},
    };
    const char *start = (const char *)head.data, *end = start + head.len;
    if (head.len >= 3 && !memcmp(start, "\xef\xbb\xbf", 3)) start += 3;
    while (start < end && (*start == '\r' || *start == '\n')) start++;
    for (size_t i = 0; i < sizeof formats / sizeof *formats; i++) {
        const size_t len = strlen(formats[i].magic);
        if ((size_t)(end - start) >= len && !memcmp(start, formats[i].magic, len))
            fprintf(stderr, "%s: warning: it looks like %s, but is read as plain bytes; %s. examples/list_matches.py reads FASTA and FASTQ, packed or not.\n",
                    name, formats[i].format, formats[i].advice);
    }
}

/* The mapping lasts until the program ends. */
static inline pilaster_text map_file(const char *path) {
    struct stat file;
    int descriptor = open(path, O_RDONLY | O_NONBLOCK);
    if (descriptor < 0 || fstat(descriptor, &file) != 0) fail(path, strerror(errno));
    if (!S_ISREG(file.st_mode)) fail(path, "not a regular file");
    if (file.st_size == 0) fail(path, "the file is empty");
    pilaster_text text = {mmap(NULL, (size_t)file.st_size, PROT_READ, MAP_PRIVATE, descriptor, 0), (size_t)file.st_size, 1};
    if (text.data == MAP_FAILED) fail(path, strerror(errno));
    close(descriptor);
    return text;
}
#endif
