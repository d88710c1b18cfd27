// The C++ header: every function, the refusal of temporaries, and exceptions both ways.
#include "check.h"
#include <array>
#include <pilaster.hpp>
#include <string>

using pilaster::match;
using pilaster::progression;

static_assert(std::is_constructible_v<pilaster::index, std::string &>);
static_assert(std::is_constructible_v<pilaster::index, std::string_view>);
static_assert(!std::is_constructible_v<pilaster::index, std::string>);
static_assert(!std::is_constructible_v<pilaster::index, const std::vector<uint16_t>>);
static_assert(!std::is_constructible_v<pilaster::text, std::array<uint32_t, 3>>);
static_assert(!std::is_constructible_v<pilaster::text, pilaster::letters>);
static_assert(!std::is_constructible_v<pilaster::cpm_online, std::string>);
static_assert(std::is_constructible_v<pilaster::catalog, std::string &, size_t>);
static_assert(!std::is_constructible_v<pilaster::catalog, std::string, size_t>);
static_assert(std::is_nothrow_move_constructible_v<pilaster::catalog> && !std::is_copy_constructible_v<pilaster::catalog>);
static_assert(!std::is_constructible_v<pilaster::letters, std::vector<float> &>);
static_assert(std::is_nothrow_move_constructible_v<pilaster::stream> && !std::is_copy_constructible_v<pilaster::stream>);

template <class Exception, class Call> static Exception thrown_by(Call call) {
    try {
        call();
    } catch (const Exception &exception) {
        return exception;
    }
    CHECK(!"an exception");
    abort();
}

static void queries() {
    const std::string letters = "abaababaab";
    const pilaster::index index({letters, "baa"}, {16});
    const auto whole = index.text(), aba = index.extract(whole, 0, 3), baa = index.text(1);
    std::vector<size_t> values;
    auto keep = [&](progression found) {
        for (size_t i = 0; i < found.count; i++) values.push_back(found.first + i * found.step);
    };
    CHECK(index.tau() == 16 && index.bytes() > 0 && index.access(baa, 0) == 'b' && index.compare(aba, baa) < 0);
    CHECK(index.lce(whole, aba) == 3 && index.lce_reverse(aba, baa) == 1 && index.ipm(aba, {0, 3, 5}).count == 2);
    CHECK(index.lce_at(0, 1, 1, 0) == 3 && thrown_by<pilaster::error>([&] { index.lce_at(0, 11, 0, 0); }).status() == PILASTER_ERR_RANGE);
    CHECK(index.lce_batch({whole}, {aba})[0] == 3 && index.lce_reverse_batch({aba}, {baa})[0] == 1);
    CHECK(index.ipm_batch({baa}, {{0, 0, 6}})[0].first == 1 && index.rotations(aba, baa).first == 1);
    CHECK(index.find(aba, 'b', whole) == 3u && index.find(baa, whole) == 1u && !index.find(whole, aba));
    CHECK(index.two_period(whole) == 5u && !index.run(aba) && index.run({0, 3, 4})->first.len == 5);
    CHECK(index.occurrences(aba, whole, keep) && index.periods(whole, keep) && index.overlaps(aba, whole, keep));
    CHECK((values == std::vector<size_t>{0, 3, 5, 5, 8, 10, 1, 3}));
    CHECK(!index.periods(whole, [](progression) { return false; }));
    auto error = thrown_by<pilaster::error>([&] { index.extract(whole, 7, 4); });
    CHECK(error.status() == PILASTER_ERR_RANGE && strstr(error.what(), "start 7"));
}

static void searches() {
    const std::vector<uint16_t> pattern{1, 500, 3}, text{9, 500, 3, 1, 500, 4};
    std::vector<uint64_t> starts;
    auto keep = [&](const match &found) { starts.push_back(found.start); };
    pilaster::cpm(pattern, text, keep);
    pilaster::cpm_online(pattern).advance(text, keep);
    pilaster::search_hamming(pattern, text, 1, keep);
    pilaster::search_wildcards(pattern, text, 0, 3, keep);
    pilaster::search_edit(std::string("abcd"), "xxabdx", 1, keep);
    pilaster::cpm_hamming("abc", "xbcx", 1, keep);
    pilaster::cpm_edit("abc", "xcab", 0, keep);
    CHECK((starts == std::vector<uint64_t>{1, 2, 1, 2, 0, 3, 3, 2, 0, 1, 1}) && pilaster::least_rotation("cab") == 1);
    CHECK(thrown_by<int>([&] { pilaster::search_edit(pattern, text, 1, [](match) { throw 7; }); }) == 7);

    pilaster::options options;
    options.on_progress = [](uint64_t, uint64_t) -> bool { throw 8; };
    CHECK(thrown_by<int>([&] { pilaster::index(text, options); }) == 8);
    options.on_progress = [](uint64_t, uint64_t) { return false; };
    CHECK(thrown_by<pilaster::error>([&] { pilaster::index(text, options); }).status() == PILASTER_STOPPED);
    CHECK(!pilaster::search_edit(pattern, text, 1, keep, options));
}

static void catalogs() {
    using rows = std::vector<std::array<uint64_t, 5>>;
    rows all;
    auto keep = [&](size_t query, const match &found) { all.push_back({query, found.start, found.len, found.text, found.offset}); };
    auto keep_one = [&](const match &found) { keep(9, found); };
    pilaster::catalog first({"the quick brown fox", "a lazy red dog"}, 5);
    const pilaster::catalog catalog = std::move(first);
    CHECK(catalog.min_len() == 5 && catalog.bytes() > 0 && first.bytes() == 0);
    CHECK(catalog.maximal({"", std::string("my quick red hen"), "lazy rat"}, 0, keep));
    CHECK((std::exchange(all, {}) == rows{{1, 2, 7, 0, 3}, {1, 8, 5, 1, 6}, {2, 0, 6, 1, 2}}));
    CHECK(catalog.maximal(std::vector<std::string>{"lazy rat", "my quick red hen"}, 7, keep) && catalog.maximal({"brown"}, 0, keep));
    CHECK(catalog.maximal({}, 0, keep) && catalog.maximal("brown", 0, keep_one) && catalog.maximal(std::string("a lazy"), 6, keep_one));
    CHECK((std::exchange(all, {}) == rows{{1, 2, 7, 0, 3}, {0, 0, 5, 0, 10}, {9, 0, 5, 0, 10}, {9, 0, 6, 1, 0}}));
    const std::vector<pilaster::text> kept{"brown"};
    CHECK(catalog.maximal(kept, 0, keep) && catalog.maximal(kept[0], 0, keep_one) && std::exchange(all, {}).size() == 2);
    const std::vector<uint16_t> tokens{9, 500, 3, 1};
    CHECK(pilaster::catalog(tokens, 2).maximal(std::vector<uint16_t>{7, 7, 500, 3}, 0, keep_one) && (all == rows{{9, 2, 2, 0, 1}}));

    CHECK(!catalog.maximal({"brown"}, 0, [](size_t, match) { return false; }) && !catalog.maximal("brown", 0, [](match) { return false; }));
    CHECK(thrown_by<size_t>([&] { catalog.maximal({"", "brown"}, 0, [](size_t query, match) { throw query; }); }) == 1);
    CHECK(thrown_by<size_t>([&] { catalog.maximal("brown", 0, [](match found) { throw found.offset; }); }) == 10);
    CHECK(thrown_by<pilaster::error>([&] { catalog.maximal("brown", 4, keep_one); }).status() == PILASTER_ERR_ARGUMENT);
    CHECK(thrown_by<pilaster::error>([&] { first.maximal("brown", 0, keep_one); }).status() == PILASTER_ERR_NULL);
    CHECK(thrown_by<pilaster::error>([&] { pilaster::catalog(tokens, 0); }).status() == PILASTER_ERR_ARGUMENT);

    pilaster::options options;
    options.on_progress = [](uint64_t, uint64_t) { return false; };
    CHECK(thrown_by<pilaster::error>([&] { pilaster::catalog(tokens, 2, options); }).status() == PILASTER_STOPPED);
    CHECK(!catalog.maximal("brown", 0, keep_one, options));
    options.on_progress = [](uint64_t, uint64_t) -> bool { throw 8; };
    CHECK(thrown_by<int>([&] { catalog.maximal({"brown"}, 0, keep, options); }) == 8);
}

static void lookups() {
    using rows = std::vector<std::array<uint64_t, 5>>;
    using counts = std::vector<uint64_t>;
    rows all;
    auto keep = [&](size_t query, const match &found) { all.push_back({query, found.start, found.len, found.text, found.offset}); };
    auto keep_one = [&](const match &found) { keep(9, found); };
    auto sorted = [&] { return std::sort(all.begin(), all.end()), std::exchange(all, {}); };
    const pilaster::catalog catalog({"banana", "cabana"}, 3);
    CHECK(catalog.pairs({"", std::string("xanan")}, 0, keep) && catalog.pairs("xanan", 4, keep_one));
    CHECK((sorted() == rows{{1, 1, 3, 0, 3}, {1, 1, 3, 1, 3}, {1, 1, 4, 0, 1}, {9, 1, 4, 0, 1}}));
    CHECK(catalog.locate(std::vector<std::string>{"nab", "bana"}, keep) && catalog.locate({}, keep) && catalog.locate("cab", keep_one));
    CHECK((sorted() == rows{{1, 0, 4, 0, 0}, {1, 0, 4, 1, 2}, {9, 0, 3, 1, 0}}));
    CHECK((catalog.count({"ana", "nab"}) == counts{3, 0}) && catalog.count({"ana"}) == counts{3} && catalog.count({}).empty());
    CHECK(catalog.count(std::vector<std::string>{"bana"}) == counts{2} && catalog.count("ana") == 3 && catalog.count(std::string("cab")) == 1);
    CHECK(!catalog.pairs("ana", 0, [](match) { return false; }) && !catalog.locate({"ana"}, [](size_t, match) { return false; }));
    CHECK(thrown_by<size_t>([&] { catalog.locate("cab", [](match found) { throw found.text; }); }) == 1);
    CHECK(thrown_by<pilaster::error>([&] { catalog.count({"ana", "an"}); }).status() == PILASTER_ERR_ARGUMENT);

    using pilaster::copies;
    CHECK(pilaster::repeats({"banana", std::string("cabana")}, 4, copies::later, keep_one) && (sorted() == rows{{9, 2, 4, 1, 0}}));
    CHECK(pilaster::repeats(std::vector<std::string>{"banana", "cabana"}, 4, copies::all, keep_one));
    CHECK((sorted() == rows{{9, 0, 4, 0, 0}, {9, 2, 4, 1, 0}}));
    CHECK(pilaster::repeats(std::vector<uint16_t>{500, 3, 7, 500, 3}, 2, copies::later, keep_one) && (sorted() == rows{{9, 3, 2, 0, 0}}));
    CHECK(!pilaster::repeats("banana", 3, copies::all, [](match) { return false; }));
    CHECK(thrown_by<pilaster::error>([&] { pilaster::repeats("banana", 0, copies::all, keep_one); }).status() == PILASTER_ERR_ARGUMENT);

    pilaster::options options;
    options.on_progress = [](uint64_t, uint64_t) { return false; };
    CHECK(!catalog.pairs("ana", 0, keep_one, options) && !pilaster::repeats("banana", 3, copies::all, keep_one, options));
    CHECK(thrown_by<pilaster::error>([&] { catalog.count("ana", options); }).status() == PILASTER_STOPPED);
}

static void streams() {
    uint64_t len = 0;
    for (auto matcher : {pilaster::matcher::maximal({"quick fox"}, 4), pilaster::matcher::longest({"quick fox"})}) {
        pilaster::stream first(matcher, [&, owned = std::make_unique<int>(1)](match found) { len += found.len * *owned; });
        pilaster::stream moved = std::move(first);
        CHECK(moved.feed(std::string("a qu")) && moved.feed("ick dog") && moved.finish());
    }
    CHECK(len == 12);
    pilaster::stream stream(pilaster::matcher::circular("abc"), [](match found) { throw found.offset; });
    CHECK(thrown_by<size_t>([&] { stream.feed("cab"); }) == 2);
    CHECK(thrown_by<pilaster::error>([&] { stream.finish(); }).status() == PILASTER_ERR_STATE);
    stream.reset();
    CHECK(stream.finish());
}

static void ample_limit() {
    std::string reference(1 << 20, 0);
    fill(reference.data(), reference.size(), RANDOM);
    pilaster::options options;
    options.memory_limit = reference.size();
    options.memory_limit = pilaster::matcher::maximal({reference}, 12, options).ample_limit();
    CHECK(options.memory_limit > reference.size() && pilaster::matcher::maximal({reference}, 12, options).ample_limit() == 0);
}

template <class Search> static size_t count_matches(Search search) {
    size_t count = 0;
    CHECK(search([&](const auto &...) { count++; }));
    return count;
}

template <class Pattern, class Text> static void literals(const Pattern &ab, const Text &xbax) {
    CHECK(pilaster::letters(ab).len == 2 && pilaster::index({ab, xbax}).text(1).len == 4);
    CHECK(count_matches([&](auto note) { return pilaster::cpm(ab, xbax, note); }) == 1);
    CHECK(count_matches([&](auto note) { return pilaster::catalog(xbax, 1).maximal({ab}, 0, note); }) == 2);
}

static void arrays() {
    literals("ab", "xbax"), literals(u8"ab", u8"xbax"), literals(+u8"ab", +u8"xbax");
    literals(u"ab", u"xbax"), literals(U"ab", U"xbax"), literals(L"ab", L"xbax");
    struct {
        char full[4], after[2];
    } record = {{'a', 'b', 'c', 'd'}, "e"};
    char roomy[8] = "ab", reused[] = {'a', 0, 'b'};
    const wchar_t wide[8] = L"ab";
    const char32_t tokens[] = {1, 0, 2};
    const uint8_t numbers[] = {1, 0};
    CHECK(pilaster::letters(record.full).len == 4 && pilaster::text(std::as_const(record).full).len == 4);
    CHECK(pilaster::text(roomy).len == 2 && pilaster::text(+roomy).len == 2 && pilaster::text(reused).len == 1);
    CHECK(pilaster::text(wide).len == 2 && pilaster::text(tokens).len == 3 && pilaster::text(numbers).len == 2);
}

template <class Letter, class Given> static bool is_read_as(Letter held, Given given) {
    const std::vector<Letter> pattern{1, held}, text{1, 2};
    const pilaster::index index(pattern);
    const bool is_found = index.find({0, 0, 1}, given, index.text()).has_value();
    CHECK(index.find({0, 0, 1}, std::optional(given), index.text()).has_value() == is_found);
    CHECK(count_matches([&](auto note) { return pilaster::search_wildcards(pattern, text, 0, given, note); }) == is_found);
    return is_found;
}

static void signed_letters() {
    enum { GAP = -1 };
    CHECK(is_read_as('\xff', '\xff') && is_read_as('\xff', 255) && is_read_as(u'\xff', '\xff') && is_read_as(int32_t{-7}, -7));
    CHECK(is_read_as(int8_t{-128}, -128) && is_read_as(int16_t{-1}, GAP) && is_read_as(int64_t{-1}, int8_t{-1}));
    CHECK(!is_read_as(int8_t{127}, -129) && !is_read_as('\xff', UINT64_MAX) && !is_read_as('\xff', 511));
}

static void streams_that_end_in_their_callbacks() {
    for (int throws = 0; throws < 2; throws++) {
        std::unique_ptr<pilaster::stream> stream;
        int calls = 0;
        auto destroy = [&, owned = std::make_shared<int>(1)](match) {
            stream.reset();
            calls += *owned;
            if (throws) throw 7;
        };
        stream = std::make_unique<pilaster::stream>(pilaster::matcher::circular("ab"), std::move(destroy));
        CHECK(throws ? thrown_by<int>([&] { stream->feed("abab"); }) == 7 && calls == 1 : stream->feed("abab") && calls == 3);
    }
    const auto longest = pilaster::matcher::longest({"abc"});
    pilaster::stream stream(longest, [&](match) { stream = pilaster::stream(longest, [](match) {}); });
    CHECK(stream.feed("bc") && stream.finish() && stream.feed("bc"));
}

static void progress_is_a_function() {
    pilaster::options options;
    std::function<bool(uint64_t, uint64_t)> &plain = options.on_progress;
    CHECK(!plain && options.on_progress == nullptr);
    options.on_progress = std::function<bool(uint64_t, uint64_t)>([](uint64_t done, uint64_t) { return done > 0; });
    CHECK(plain(1, 1) && !pilaster::options(options).on_progress(0, 1));
    CHECK(!(options.on_progress = nullptr) && !(options.on_progress = {}));
}

static void searchers_and_alignments() {
    using pilaster::mode;
    static_assert(!std::is_constructible_v<pilaster::searcher, std::string, size_t>);
    const pilaster::searcher searcher({"CCCCCC", "GRATTC"}, 1, mode::circular_texts | mode::valleys, {{'R', 'A'}, {'R', 'G'}});
    std::vector<size_t> seen;
    CHECK(searcher.run({"", "TTCAAAAAGAA"}, [&](size_t text, match found) { seen.insert(seen.end(), {text, found.text, found.start}); }));
    CHECK(seen == std::vector<size_t>({1, 1, 8}) && !pilaster::searcher("ab", 0).run("abab", [](match) { return false; }));
    CHECK(pilaster::align("kitten", "sitting")->cigar == "1X3=1X1=1D" && !pilaster::align("kitten", "sitting", 2));
    CHECK(pilaster::edit_distance("kitten", "sitting") == 3u && !pilaster::edit_distance("a", "b", 0));
    CHECK(pilaster::best_rotation("DEFGHABC", "ABCDEFXH")->shift == 5 && !pilaster::best_rotation("ab", "cd", 1));
    CHECK(pilaster::best_overlap("xxabc", "abcyy")->start == 2 && !pilaster::best_overlap("ab", "cd"));
    CHECK(thrown_by<pilaster::error>([] { pilaster::best_overlap("a", "a", 0); }).status() == PILASTER_ERR_ARGUMENT);
}

static void strands_and_equalities() {
    using pilaster::strands, pilaster::table;
    using rows = std::vector<std::array<uint64_t, 5>>;
    rows all;
    auto keep = [&](size_t query, const match &found) { all.push_back({query, found.start, found.len, found.text, found.offset}); };
    auto keep_one = [&](const match &found) { keep(9, found); };
    std::string bases = "GATtacaRN";
    std::vector<uint16_t> wide{'A', 'C', 'A' + 256};
    char array[8] = "AAC";
    pilaster::reverse_complement(bases), pilaster::reverse_complement(wide), pilaster::reverse_complement(array);
    CHECK(bases == "NYtgtaATC" && (wide == std::vector<uint16_t>{'A' + 256, 'G', 'T'}) && !strcmp(array, "GTT"));

    const auto catalog = pilaster::catalog::build_with({"CCCC", "NNNNGATTACA"}, 4, strands::both, "N");
    CHECK(catalog.maximal("NNNNTGTAATCN", 0, keep_one) && (std::exchange(all, {}) == rows{{9, 4, 7, 3, 4}}));
    CHECK(pilaster::catalog::build_with("NNNNGATTACA", 4, strands::one).count({"NNNN", "TGTA"}) == std::vector<uint64_t>({1, 0}));
    CHECK(pilaster::catalog::build_with(wide, 2, strands::both).count(std::vector<uint16_t>{'A', 'C'}) == 1);
    CHECK(thrown_by<pilaster::error>([&] { pilaster::catalog::build_with(wide, 2, strands::one, "N"); }).status() == PILASTER_ERR_ARGUMENT);

    const auto both = pilaster::equalities(table::iupac | table::ignore_case);
    CHECK(both.size() == pilaster::equalities(table::iupac).size() + 52);
    CHECK(thrown_by<pilaster::error>([] { pilaster::equalities(table{}); }).status() == PILASTER_ERR_ARGUMENT);
    CHECK(pilaster::searcher("GRTTAC", 0, pilaster::mode::both_strands, both).run("ccgtaatc", keep_one));
    CHECK((std::exchange(all, {}) == rows{{9, 2, 6, 1, 0}}));
    CHECK(pilaster::align_with("GRTTAC", "gatcac", 1, both)->cigar == "3=1X2=" && !pilaster::align_with("A", "R", 0, both));
    CHECK(pilaster::edit_distance_with("GRTTAC", "GATCAC", 9, {{'R', 'A'}}) == 1u);

    CHECK(pilaster::find_copies({"banana", std::string("cabana")}, 4, keep) && pilaster::find_copies("house-mouse", 4, keep_one));
    CHECK((all == rows{{1, 2, 4, 0, 0}, {9, 7, 4, 0, 1}}) && !pilaster::find_copies("banana", 3, [](match) { return false; }));
}

static void images() {
    const std::string text = "house-mouse";
    std::string of_index, of_catalog;
    pilaster::options trusting;
    trusting.trust_image = true;
    CHECK(pilaster::index(text).save([&](std::string_view bytes) { of_index += bytes; }));
    CHECK(pilaster::catalog(text, 4).save([&](std::string_view bytes) { of_catalog += bytes; }));
    CHECK(pilaster::index::load(of_index, text).lce_at(0, 1, 0, 7) == 4 && pilaster::catalog::load(of_catalog, {text}).count("ouse") == 2);
    CHECK(thrown_by<pilaster::error>([&] { pilaster::index::load(of_index, "mouse-house"); }).status() == PILASTER_ERR_IMAGE);
    CHECK(!pilaster::index::load(of_index, "mouse-house", trusting).save([](std::string_view) { return false; }));
}

static void folding() {
    std::string letters(40 * 20000, 0), image;
    fill(letters.data(), letters.size(), NEAR_COPIES);
    pilaster::options options;
    options.fast_count = true;
    const pilaster::catalog folded(letters, 31), plain(letters, 31, options);
    std::vector<std::string> patterns;
    for (size_t at = 0; at + 40 < letters.size(); at += 7001) patterns.push_back(letters.substr(at, 40));
    const auto counts = plain.count(patterns);
    CHECK(5 * folded.bytes() < plain.bytes() && folded.count(patterns) == counts && counts[counts.size() / 2] > 1);
    CHECK(folded.save([&](std::string_view bytes) { image += bytes; }) && 5 * image.size() < plain.bytes());
    CHECK(pilaster::catalog::load(image, letters).count(patterns) == counts);
}

int main() {
    folding();
    images();
    strands_and_equalities();
    searchers_and_alignments();
    arrays();
    signed_letters();
    streams_that_end_in_their_callbacks();
    progress_is_a_function();
    queries();
    searches();
    catalogs();
    lookups();
    streams();
    ample_limit();
}
