// Every way to pass a callback that returns a number. Each line that ends in a comment must draw a warning.
#include <pilaster.hpp>

void pass(const pilaster::index &index, const pilaster::catalog &catalog, const pilaster::matcher &matcher,
          const pilaster::searcher &searcher, pilaster::cpm_online &online, pilaster::options &options) {
    const auto zero = [](const auto &...) { return 0; };
    index.save(zero); // warns
    index.occurrences({}, {}, zero); // warns
    index.periods({}, zero); // warns
    index.overlaps({}, {}, zero); // warns
    catalog.save(zero); // warns
    catalog.maximal("ab", 0, [](pilaster::match) { return 0u; }); // warns
    catalog.maximal({"ab"}, 0, [](size_t, pilaster::match) { return 0l; }); // warns
    catalog.pairs("ab", 0, zero); // warns
    catalog.pairs({"ab", "c"}, 0, zero); // warns
    catalog.locate("ab", zero); // warns
    catalog.locate({"ab", "c"}, zero); // warns
    pilaster::repeats("ab", 1, pilaster::copies::all, zero); // warns
    pilaster::repeats({"ab", "c"}, 1, pilaster::copies::all, zero); // warns
    pilaster::find_copies("ab", 1, zero); // warns
    pilaster::find_copies({"ab", "c"}, 1, zero); // warns
    pilaster::stream(matcher, zero); // warns
    pilaster::cpm("ab", "ab", zero); // warns
    online.advance("ab", zero); // warns
    pilaster::search_hamming("ab", "ab", 1, zero); // warns
    pilaster::search_edit("ab", "ab", 1, zero); // warns
    pilaster::search_wildcards("ab", "ab", 1, 'a', zero); // warns
    pilaster::cpm_hamming("ab", "ab", 1, zero); // warns
    pilaster::cpm_edit("ab", "ab", 1, zero); // warns
    searcher.run("ab", zero); // warns
    searcher.run({"ab", "c"}, zero); // warns
    options.on_progress = [](uint64_t, uint64_t) { return 0ll; }; // warns
}
