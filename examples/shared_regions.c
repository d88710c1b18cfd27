/* Prints the regions that standard input shares with a file, in memory that does not grow with
 * the input. Columns: start in the input, end in the input, start in the file.
 *
 *     zcat new.gz | shared_regions old [MIN_LEN] */
#define _POSIX_C_SOURCE 200809L
#include "map_file.h"
#include <inttypes.h>

static int print_region(void *context, const pilaster_match *match) {
    (void)context;
    if (printf("%" PRIu64 "\t%" PRIu64 "\t%zu\n", match->start, match->start + match->len, match->offset) < 0)
        fail("standard output", strerror(errno));
    return 0;
}

int main(int count, char **arguments) {
    if (count < 2 || count > 3) fail("usage", "shared_regions FILE [MIN_LEN] < INPUT");
    const size_t min_len = count == 3 ? whole_number("MIN_LEN", arguments[2]) : 100;
    pilaster_text reference = map_file(arguments[1]);
    warn_unless_plain(arguments[1], reference);
    pilaster_matcher *matcher;
    pilaster_stream *stream;
    must(pilaster_matcher_maximal(&reference, 1, min_len, NULL, &matcher));
    must(pilaster_stream_open(matcher, print_region, NULL, &stream));

    static char buffer[1 << 16];
    pilaster_text chunk = {buffer, 0, 1};
    for (int is_first = 1; (chunk.len = fread(buffer, 1, sizeof buffer, stdin)) > 0; is_first = 0) {
        if (is_first) warn_unless_plain("standard input", chunk);
        must(pilaster_stream_feed(stream, chunk));
    }
    if (ferror(stdin)) fail("standard input", strerror(errno));
    must(pilaster_stream_finish(stream));
    finish_output();

    pilaster_stream_free(stream);
    pilaster_matcher_free(matcher);
    return 0;
}
