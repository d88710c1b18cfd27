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
