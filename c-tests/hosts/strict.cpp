// The headers draw no warning, however strict the flags, and change nothing for the rest of the file. System headers
// come before and after them, and each template is instantiated.
#include <deque>

#include <pilaster.hpp>

#include <random>
#include <regex>

bool use(const std::string &text, const std::vector<int16_t> &tokens);
bool use(const std::string &text, const std::vector<int16_t> &tokens) {
    const auto ignore = [](const auto &...) {};
    const auto go_on = [](const auto &...) { return true; };
    pilaster::options options;
    options.on_progress = [](uint64_t done, uint64_t total) { return done <= total; };

    const pilaster::index index(tokens, options);
    const auto whole = index.text();
    index.save(ignore), index.occurrences(whole, whole, go_on), index.periods(whole, ignore), index.overlaps(whole, whole, ignore);
    index.find(whole, int16_t{-1}, whole), index.find(whole, std::optional('a'), whole), index.lce_batch({whole}, {whole});

    const auto catalog = pilaster::catalog::build_with({text, "ACGT"}, 4, pilaster::strands::both, "N");
    catalog.save(go_on), catalog.count({text}), catalog.maximal(text, 0, ignore), catalog.maximal({text}, 0, go_on);
    catalog.pairs(text, 0, ignore), catalog.pairs({text}, 0, go_on), catalog.locate(text, ignore), catalog.locate({text}, go_on);
    pilaster::repeats(text, 4, pilaster::copies::all, ignore), pilaster::repeats({text}, 4, pilaster::copies::later, go_on);
    pilaster::find_copies(text, 4, ignore), pilaster::find_copies({text}, 4, go_on);
    pilaster::stream(pilaster::matcher::maximal({text}, 4), ignore).feed(text);

    pilaster::cpm(text, text, ignore), pilaster::cpm_online(text).advance(text, go_on);
    pilaster::search_hamming(text, text, 1, ignore), pilaster::search_edit(text, text, 1, ignore);
    pilaster::cpm_hamming(text, text, 1, ignore), pilaster::cpm_edit(text, text, 1, ignore);
    pilaster::search_wildcards(tokens, tokens, 1, -1, ignore);
    const pilaster::searcher searcher(text, 1, pilaster::mode::both_strands, pilaster::equalities(pilaster::table::iupac));
    searcher.run(text, ignore), searcher.run({text}, go_on);

    std::string other = text;
    pilaster::reverse_complement(other);
    return std::regex_search(other, std::regex("GA+T")) && std::mt19937()() > std::deque<int>().size();
}
