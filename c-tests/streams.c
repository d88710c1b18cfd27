/* The stream matchers and the online matcher: results, states, and calls from inside a callback. */
#include "check.h"

static pilaster_stream *stream;
static pilaster_cpm_online *online;

static int reenter_stream(void *context, const pilaster_match *match) {
    CHECK(pilaster_stream_feed(stream, string("A")) == PILASTER_ERR_STATE);
    CHECK(pilaster_stream_finish(stream) == PILASTER_ERR_STATE);
    CHECK(pilaster_stream_reset(stream) == PILASTER_ERR_STATE);
    CHECK(strstr(pilaster_last_error(), "callback"));
    pilaster_stream_free(stream);
    return keep_match(context, match);
}

static int reenter_online(void *context, const pilaster_match *match) {
    CHECK(pilaster_cpm_online_advance(online, string("ACGACG"), keep_match, context) == PILASTER_ERR_STATE);
    return keep_match(context, match);
}

static void maximal_and_longest(void) {
    pilaster_text references[] = {string("the quick brown fox"), string("a lazy red dog")};
    pilaster_matcher *matcher;
    matches all = {0};
    OK(pilaster_matcher_maximal(references, 2, 5, NULL, &matcher));
    OK(pilaster_stream_open(matcher, keep_match, &all, &stream));
    OK(pilaster_stream_feed(stream, string("my qui")));
    OK(pilaster_stream_feed(stream, string("ck red hen")));
    OK(pilaster_stream_finish(stream));
    CHECK(all.count == 2 && all.first[0].start == 2 && all.first[0].len == 7 && all.first[0].offset == 3);
    CHECK(all.first[1].start == 8 && all.first[1].len == 5 && all.first[1].text == 1 && all.first[1].offset == 6);
    CHECK(pilaster_stream_feed(stream, string("x")) == PILASTER_ERR_STATE);
    pilaster_stream_free(stream);
    pilaster_matcher_free(matcher);

    all.count = 0;
    OK(pilaster_matcher_longest(references, 2, NULL, &matcher));
    OK(pilaster_stream_open(matcher, reenter_stream, &all, &stream));
    OK(pilaster_stream_feed(stream, string("my quick red hen")));
    OK(pilaster_stream_finish(stream)); /* The callback has freed it. */
    CHECK(all.count == 1 && all.first[0].start == 2 && all.first[0].len == 7);
    pilaster_matcher_free(matcher);
}

static void circular(int family, size_t tau) {
    enum { M = 1000, CUT = 377 };
    char pattern[M];
    pilaster_options options = with_tau(tau);
    pilaster_matcher *matcher;
    matches all = {0};
    fill(pattern, M, family);
    OK(pilaster_matcher_circular(bytes(pattern, M), &options, &matcher));
    OK(pilaster_stream_open(matcher, stop_at_match, &all, &stream));
    for (size_t round = 1; round <= 2; round++) {
        OK(pilaster_stream_feed(stream, string("xyz")));
        OK(pilaster_stream_feed(stream, bytes(pattern + CUT, M - CUT)));
        CHECK(pilaster_stream_feed(stream, bytes(pattern, CUT)) == PILASTER_STOPPED);
        CHECK(all.count == round && all.first[round - 1].start == 3 && all.first[round - 1].offset == CUT);
        CHECK(pilaster_stream_finish(stream) == PILASTER_ERR_STATE);
        OK(pilaster_stream_reset(stream));
    }
    pilaster_stream_free(stream);
    pilaster_matcher_free(matcher);
}

/* The ample limit of a new matcher, which must find a piece of the reference. A min_len of 0 stands for longest. */
static size_t ample_limit(pilaster_text reference, size_t min_len, size_t limit) {
    pilaster_options options = with_tau(0);
    pilaster_matcher *matcher;
    matches all = {0};
    options.memory_limit = limit;
    OK(min_len ? pilaster_matcher_maximal(&reference, 1, min_len, &options, &matcher)
               : pilaster_matcher_longest(&reference, 1, &options, &matcher));
    OK(pilaster_stream_open(matcher, keep_match, &all, &stream));
    OK(pilaster_stream_feed(stream, bytes((const char *)reference.data + reference.len / 2, 200)));
    OK(pilaster_stream_finish(stream));
    CHECK(all.count == 1 && all.first[0].len == 200);
    size_t ample = pilaster_matcher_ample_limit(matcher);
    pilaster_stream_free(stream);
    pilaster_matcher_free(matcher);
    return ample;
}

static void ample_limits(int family) {
    static char letters[1 << 20];
    const pilaster_text reference = bytes(letters, sizeof letters);
    pilaster_options options = with_tau(0);
    pilaster_matcher *matcher;
    fill(letters, sizeof letters, family);
    options.memory_limit = 1;
    for (size_t min_len = 10; min_len <= 30; min_len += 20) {
        CHECK(pilaster_matcher_maximal(&reference, 1, min_len, &options, &matcher) == PILASTER_ERR_LIMIT);
        const size_t least = named_limit(), ample = ample_limit(reference, min_len, least);
        /* Periodic references may have so few seeds that even the least limit holds them. */
        CHECK(ample > least || (ample == 0 && family != RANDOM));
        CHECK(ample_limit(reference, min_len, ample ? ample : least) == 0 && ample_limit(reference, min_len, 1 << 28) == 0);
    }
    CHECK(pilaster_matcher_longest(&reference, 1, &options, &matcher) == PILASTER_ERR_LIMIT);
    CHECK(ample_limit(reference, 0, named_limit()) == 0);
    OK(pilaster_matcher_circular(reference, NULL, &matcher));
    CHECK(pilaster_matcher_ample_limit(matcher) == 0);
    pilaster_matcher_free(matcher);
}

static void online_matching(void) {
    matches all = {0};
    OK(pilaster_cpm_online_new(string("ACG"), &online));
    OK(pilaster_cpm_online_advance(online, string("TGA"), reenter_online, &all));
    OK(pilaster_cpm_online_advance(online, string("TGAC"), reenter_online, &all));
    CHECK(all.count == 1 && all.first[0].start == 1 && all.first[0].offset == 2);
    CHECK(pilaster_cpm_online_advance(online, string("TG"), keep_match, &all) == PILASTER_ERR_ARGUMENT);
    CHECK(pilaster_cpm_online_advance(online, string("TGACG"), stop_at_match, &all) == PILASTER_STOPPED);
    CHECK(pilaster_cpm_online_advance(online, string("TGACGA"), keep_match, &all) == PILASTER_ERR_STATE);
    pilaster_cpm_online_free(online);
}

int main(void) {
    maximal_and_longest();
    for (int family = 0; family < FAMILIES; family++) {
        circular(family, 0);
        circular(family, 16);
        ample_limits(family);
    }
    online_matching();
    return 0;
}
