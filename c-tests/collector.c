/* The collector, and the header's version. */
#include "check.h"

int main(void) {
    pilaster_collector *collector;
    const pilaster_match *all;
    size_t count;
    OK(pilaster_collector_new(3, &collector));
    OK(pilaster_cpm(string("ab"), string("xaba"), pilaster_collect, collector));
    OK(pilaster_collector_matches(collector, &all, &count));
    CHECK(count == 2 && all[0].start == 1 && all[1].start == 2 && all[1].offset == 1);
    for (int round = 0; round < 2; round++) {
        CHECK(pilaster_cpm(string("ab"), string("abab"), pilaster_collect, collector) == PILASTER_STOPPED);
        CHECK(!pilaster_collector_matches(collector, &all, &count) && count == 3 && all[2].start == 0);
    }
    OK(pilaster_collector_clear(collector));
    CHECK(!pilaster_collector_matches(collector, &all, &count) && count == 0);
    pilaster_collector_free(collector);

    char version[32];
    sprintf(version, "%d.%d.%d", PILASTER_VERSION_MAJOR, PILASTER_VERSION_MINOR, PILASTER_VERSION_PATCH);
    CHECK(!strcmp(version, PILASTER_VERSION) && !strcmp(version, pilaster_version()));
    return 0;
}
