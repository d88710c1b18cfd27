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
static_assert(!std::is_constructible_v<pilaster::letters, std::vector<float> &>);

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

int main() {
    queries();
    searches();
    streams();
}
