// Five ways to pass a callback that returns a number. The types differ, so that each has its own warning.
#include <pilaster.hpp>

void pass(const pilaster::catalog &catalog, const pilaster::matcher &matcher, pilaster::options &options) {
    pilaster::cpm("ab", "ab", [](pilaster::match) { return 0; });
    catalog.maximal("ab", 0, [](pilaster::match) { return 0u; });
    catalog.maximal({"ab"}, 0, [](size_t, pilaster::match) { return 0l; });
    pilaster::stream(matcher, [](pilaster::match) { return 0ul; });
    options.on_progress = [](uint64_t, uint64_t) { return 0ll; };
}
