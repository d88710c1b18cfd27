// Sorts the suffixes that start at the words of standard input: a sparse suffix array. Each
// comparison is one LCE query, however long the repeats. Prints each suffix's position, the letters
// that it shares with the one before it, and its first word.
#include <algorithm>
#include <cerrno>
#include <iostream>
#include <iterator>
#include <pilaster.hpp>
#include <string>
#include <system_error>

int main() try {
    const std::string text(std::istreambuf_iterator<char>(std::cin), {});
    const char *const blanks = " \t\r\n";
    const pilaster::index index(text);

    std::vector<pilaster::fragment> suffixes;
    for (size_t at = 0; (at = text.find_first_not_of(blanks, at)) != text.npos; at = text.find_first_of(blanks, at))
        suffixes.push_back({0, at, text.size() - at});
    std::sort(suffixes.begin(), suffixes.end(), [&](auto a, auto b) { return index.compare(a, b) < 0; });

    pilaster::fragment previous{};
    for (auto suffix : suffixes) {
        auto word = std::string_view(text).substr(suffix.start, text.find_first_of(blanks, suffix.start) - suffix.start);
        std::cout << suffix.start << '\t' << index.lce(previous, suffix) << '\t' << word << '\n';
        previous = suffix;
    }
    if (!std::cout.flush()) throw std::system_error(errno, std::generic_category(), "standard output");
} catch (const std::exception &error) {
    std::cerr << error.what() << '\n';
    return 1;
}
