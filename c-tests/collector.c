/* The collector, and the header's version. */
#include "check.h"

/* The two callbacks may take turns on one collector. */
static void numbers_the_queries(void) {
    const pilaster_text reference = string("abcd"), queries[] = {string("x"), string("ab-cd"), string("bcd")};
    const size_t expected[] = {0, 1, 1, 2, 0, 1}, *numbers;
    pilaster_collector *collector;
    pilaster_catalog *catalog;
    const pilaster_match *all;
    size_t count;
    OK(pilaster_catalog_build(&reference, 1, 2, NULL, &catalog));
    OK(pilaster_collector_new(COUNT(expected), &collector));
    for (int round = 0; round < 2; round++) {
        CHECK(!pilaster_collector_queries(collector, &numbers, &count) && count == 0);
        OK(pilaster_cpm(string("ab"), string("xab"), pilaster_collect, collector));
        CHECK(!pilaster_collector_queries(collector, &numbers, &count) && count == 1 && numbers[0] == 0);
        OK(pilaster_catalog_maximal(catalog, queries, 3, 0, NULL, pilaster_collect_query, collector));
        OK(pilaster_cpm(string("ab"), string("xab"), pilaster_collect, collector));
        for (int again = 0; again < 2; again++)
            CHECK(pilaster_catalog_maximal(catalog, queries, 3, 0, NULL, pilaster_collect_query, collector) == PILASTER_STOPPED);
        CHECK(!pilaster_collector_queries(collector, &numbers, &count) && count == COUNT(expected));
        CHECK(!memcmp(numbers, expected, sizeof expected));
        CHECK(!pilaster_collector_matches(collector, &all, &count) && count == COUNT(expected));
        CHECK(all[2].start == 3 && all[2].offset == 2 && all[3].len == 3 && all[4].start == 1);
        OK(pilaster_collector_clear(collector));
    }
    pilaster_collector_free(collector);
    pilaster_catalog_free(catalog);
}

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
    numbers_the_queries();

    char version[32];
    sprintf(version, "%d.%d.%d", PILASTER_VERSION_MAJOR, PILASTER_VERSION_MINOR, PILASTER_VERSION_PATCH);
    CHECK(!strcmp(version, PILASTER_VERSION) && !strcmp(version, pilaster_version()));
    return 0;
}
