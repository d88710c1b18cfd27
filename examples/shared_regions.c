/* Prints the regions that standard input shares with a file, in memory that does not grow with
 * the input. Columns: start in the input, end in the input, start in the file.
 *
 *     zcat new.gz | shared_regions old [MIN_LEN] */
#define _POSIX_C_SOURCE 200809L
#include "map_file.h"
#include <inttypes.h>

static int print_region(void *context, const pilaster_match *match) {
    (void)context;
    return printf("%" PRIu64 "\t%" PRIu64 "\t%zu\n", match->start, match->start + match->len, match->offset) < 0;
}

int main(int count, char **arguments) {
    if (count < 2 || count > 3) fail("usage", "shared_regions FILE [MIN_LEN] < INPUT");
    const char *digits = count == 3 ? arguments[2] : "100";
    if (!*digits || digits[strspn(digits, "0123456789")]) fail(digits, "MIN_LEN must be a whole number");
    pilaster_text reference = map_file(arguments[1]);
    pilaster_matcher *matcher;
    pilaster_stream *stream;
    must(pilaster_matcher_maximal(&reference, 1, strtoull(digits, NULL, 10), NULL, &matcher));
    must(pilaster_stream_open(matcher, print_region, NULL, &stream));

    static char buffer[1 << 16];
    pilaster_text chunk = {buffer, 0, 1};
    while ((chunk.len = fread(buffer, 1, sizeof buffer, stdin)) > 0) must(pilaster_stream_feed(stream, chunk));
    if (ferror(stdin)) fail("standard input", strerror(errno));
    must(pilaster_stream_finish(stream));
    if (fflush(stdout) != 0) fail("standard output", strerror(errno));

    pilaster_stream_free(stream);
    pilaster_matcher_free(matcher);
    return 0;
}
