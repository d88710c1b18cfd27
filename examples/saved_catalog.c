/* Builds a catalog of a file in one run, and maps it in the next to count patterns.
 *
 *     saved_catalog build FILE IMAGE MIN_LEN
 *     saved_catalog count FILE IMAGE PATTERN... */
#define _POSIX_C_SOURCE 200809L
#include "map_file.h"
#include <inttypes.h>

static int write_bytes(void *file, const void *bytes, size_t len) { return fwrite(bytes, 1, len, file) != len; }

/* The image gets its name once it is whole, so a process that has mapped an older one is not disturbed. */
static void build(pilaster_text text, const char *path, size_t min_len) {
    pilaster_catalog *catalog;
    char draft[4096];
    must(pilaster_catalog_build(&text, 1, min_len, NULL, &catalog));
    if (snprintf(draft, sizeof draft, "%s.%ld.tmp", path, (long)getpid()) >= (int)sizeof draft) fail(path, "the name is too long");
    FILE *file = fopen(draft, "wb");
    if (!file || pilaster_catalog_save(catalog, write_bytes, file) || fflush(file) || fsync(fileno(file)) || fclose(file) ||
        rename(draft, path)) {
        const char *cause = strerror(errno);
        remove(draft);
        fail(path, cause);
    }
    pilaster_catalog_free(catalog);
}

static void count_each(pilaster_text text, const char *path, char **patterns) {
    const pilaster_text image = map_file(path);
    pilaster_catalog *catalog;
    must(pilaster_catalog_load(image.data, image.len, &text, 1, NULL, &catalog));
    for (; *patterns; patterns++) {
        const pilaster_text pattern = {*patterns, strlen(*patterns), 1};
        uint64_t count;
        must(pilaster_catalog_count(catalog, &pattern, 1, NULL, &count));
        printf("%" PRIu64 "\t%s\n", count, *patterns);
    }
    finish_output();
    pilaster_catalog_free(catalog);
}

int main(int count, char **arguments) {
    const int builds = count == 5 && !strcmp(arguments[1], "build");
    if (!builds && (count < 5 || strcmp(arguments[1], "count")))
        fail("usage", "saved_catalog build FILE IMAGE MIN_LEN, or saved_catalog count FILE IMAGE PATTERN...");
    const pilaster_text text = map_file(arguments[2]);
    warn_unless_plain(arguments[2], text);
    if (builds) build(text, arguments[3], whole_number("MIN_LEN", arguments[4]));
    else count_each(text, arguments[3], arguments + 4);
    return 0;
}
