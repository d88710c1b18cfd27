/* The released ABI. Lines may be added here, and never changed. A declaration that conflicts with the
 * header does not compile, and tests/c_programs.rs compares their names with the library's symbols. */
#include "check.h"

const char *pilaster_version(void);
const char *pilaster_status_message(pilaster_status);
const char *pilaster_last_error(void);
const char *pilaster_kernels(void);
pilaster_status pilaster_index_build(const pilaster_text *, size_t, const pilaster_options *, pilaster_index **);
void pilaster_index_free(pilaster_index *);
size_t pilaster_index_tau(const pilaster_index *);
size_t pilaster_index_bytes(const pilaster_index *);
pilaster_status pilaster_index_text(const pilaster_index *, size_t, pilaster_fragment *);
size_t pilaster_length(pilaster_fragment);
pilaster_status pilaster_extract(const pilaster_index *, pilaster_fragment, size_t, size_t, pilaster_fragment *);
pilaster_status pilaster_access(const pilaster_index *, pilaster_fragment, size_t, uint64_t *);
pilaster_status pilaster_lce(const pilaster_index *, pilaster_fragment, pilaster_fragment, size_t *);
pilaster_status pilaster_lce_reverse(const pilaster_index *, pilaster_fragment, pilaster_fragment, size_t *);
pilaster_status pilaster_compare(const pilaster_index *, pilaster_fragment, pilaster_fragment, int *);
pilaster_status pilaster_ipm(const pilaster_index *, pilaster_fragment, pilaster_fragment, pilaster_progression *);
pilaster_status pilaster_lce_batch(const pilaster_index *, const pilaster_fragment *, const pilaster_fragment *,
    size_t, size_t *);
pilaster_status pilaster_lce_reverse_batch(const pilaster_index *, const pilaster_fragment *,
    const pilaster_fragment *, size_t, size_t *);
pilaster_status pilaster_ipm_batch(const pilaster_index *, const pilaster_fragment *, const pilaster_fragment *,
    size_t, pilaster_progression *);
pilaster_status pilaster_find(const pilaster_index *, pilaster_fragment, const uint64_t *, pilaster_fragment, size_t *);
pilaster_status pilaster_occurrences(const pilaster_index *, pilaster_fragment, pilaster_fragment,
    pilaster_on_progression, void *);
pilaster_status pilaster_two_period(const pilaster_index *, pilaster_fragment, size_t *);
pilaster_status pilaster_run(const pilaster_index *, pilaster_fragment, pilaster_fragment *, size_t *);
pilaster_status pilaster_periods(const pilaster_index *, pilaster_fragment, pilaster_on_progression, void *);
pilaster_status pilaster_overlaps(const pilaster_index *, pilaster_fragment, pilaster_fragment,
    pilaster_on_progression, void *);
pilaster_status pilaster_rotations(const pilaster_index *, pilaster_fragment, pilaster_fragment,
    pilaster_progression *);
pilaster_status pilaster_cpm(pilaster_text, pilaster_text, pilaster_on_match, void *);
pilaster_status pilaster_least_rotation(pilaster_text, size_t *);
pilaster_status pilaster_cpm_online_new(pilaster_text, pilaster_cpm_online **);
pilaster_status pilaster_cpm_online_advance(pilaster_cpm_online *, pilaster_text, pilaster_on_match, void *);
void pilaster_cpm_online_free(pilaster_cpm_online *);
pilaster_status pilaster_matcher_maximal(const pilaster_text *, size_t, size_t, const pilaster_options *,
    pilaster_matcher **);
pilaster_status pilaster_matcher_longest(const pilaster_text *, size_t, const pilaster_options *, pilaster_matcher **);
pilaster_status pilaster_matcher_circular(pilaster_text, const pilaster_options *, pilaster_matcher **);
void pilaster_matcher_free(pilaster_matcher *);
pilaster_status pilaster_stream_open(const pilaster_matcher *, pilaster_on_match, void *, pilaster_stream **);
pilaster_status pilaster_stream_feed(pilaster_stream *, pilaster_text);
pilaster_status pilaster_stream_finish(pilaster_stream *);
pilaster_status pilaster_stream_reset(pilaster_stream *);
void pilaster_stream_free(pilaster_stream *);
pilaster_status pilaster_search_hamming(pilaster_text, pilaster_text, size_t, const pilaster_options *,
    pilaster_on_match, void *);
pilaster_status pilaster_search_edit(pilaster_text, pilaster_text, size_t, const pilaster_options *,
    pilaster_on_match, void *);
pilaster_status pilaster_search_wildcards(pilaster_text, pilaster_text, size_t, uint64_t, const pilaster_options *,
    pilaster_on_match, void *);
pilaster_status pilaster_cpm_hamming(pilaster_text, pilaster_text, size_t, const pilaster_options *,
    pilaster_on_match, void *);
pilaster_status pilaster_cpm_edit(pilaster_text, pilaster_text, size_t, const pilaster_options *, pilaster_on_match,
    void *);
pilaster_status pilaster_collector_new(size_t, pilaster_collector **);
int pilaster_collect(void *, const pilaster_match *);
pilaster_status pilaster_collector_matches(const pilaster_collector *, const pilaster_match **, size_t *);
pilaster_status pilaster_collector_clear(pilaster_collector *);
void pilaster_collector_free(pilaster_collector *);
int pilaster_collect_query(void *, size_t, const pilaster_match *);
pilaster_status pilaster_collector_queries(const pilaster_collector *, const size_t **, size_t *);
pilaster_status pilaster_catalog_build(const pilaster_text *, size_t, size_t, const pilaster_options *,
    pilaster_catalog **);
void pilaster_catalog_free(pilaster_catalog *);
size_t pilaster_catalog_bytes(const pilaster_catalog *);
size_t pilaster_catalog_min_len(const pilaster_catalog *);
pilaster_status pilaster_catalog_maximal(const pilaster_catalog *, const pilaster_text *, size_t, size_t,
    const pilaster_options *, pilaster_on_query_match, void *);
size_t pilaster_matcher_ample_limit(const pilaster_matcher *);
pilaster_status pilaster_catalog_pairs(const pilaster_catalog *, const pilaster_text *, size_t, size_t,
    const pilaster_options *, pilaster_on_query_match, void *);
pilaster_status pilaster_catalog_locate(const pilaster_catalog *, const pilaster_text *, size_t,
    const pilaster_options *, pilaster_on_query_match, void *);
pilaster_status pilaster_catalog_count(const pilaster_catalog *, const pilaster_text *, size_t,
    const pilaster_options *, uint64_t *);
pilaster_status pilaster_repeats(const pilaster_text *, size_t, size_t, uint32_t, const pilaster_options *,
    pilaster_on_match, void *);
pilaster_status pilaster_searcher_new(const pilaster_text *, size_t, size_t, uint64_t, const pilaster_equality *, size_t,
    const pilaster_options *, pilaster_searcher **);
void pilaster_searcher_free(pilaster_searcher *);
pilaster_status pilaster_searcher_run(const pilaster_searcher *, const pilaster_text *, size_t, const pilaster_options *,
    pilaster_on_query_match, void *);
pilaster_status pilaster_align(pilaster_text, pilaster_text, size_t, const pilaster_options *, pilaster_on_steps, void *,
    size_t *);
pilaster_status pilaster_best_rotation(pilaster_text, pilaster_text, size_t, const pilaster_options *, size_t *, size_t *);
pilaster_status pilaster_best_overlap(pilaster_text, pilaster_text, size_t, const pilaster_options *, pilaster_match *);
size_t pilaster_lce_at(const pilaster_index *, size_t, size_t, size_t, size_t);
pilaster_status pilaster_index_save(const pilaster_index *, pilaster_on_bytes, void *);
pilaster_status pilaster_catalog_save(const pilaster_catalog *, pilaster_on_bytes, void *);
pilaster_status pilaster_index_load(const void *, size_t, const pilaster_text *, size_t, const pilaster_options *,
    pilaster_index **);
pilaster_status pilaster_catalog_load(const void *, size_t, const pilaster_text *, size_t, const pilaster_options *,
    pilaster_catalog **);
pilaster_status pilaster_reverse_complement(pilaster_text, void *);
pilaster_status pilaster_catalog_build_with(const pilaster_text *, size_t, size_t, uint64_t, pilaster_text,
    const pilaster_options *, pilaster_catalog **);
pilaster_status pilaster_copies(const pilaster_text *, size_t, size_t, const pilaster_options *, pilaster_on_query_match,
    void *);
const pilaster_equality *pilaster_equalities(uint64_t, size_t *);
pilaster_status pilaster_align_with(pilaster_text, pilaster_text, size_t, const pilaster_equality *, size_t,
    const pilaster_options *, pilaster_on_steps, void *, size_t *);

#define FIELD(type, field, offset) CHECK(offsetof(type, field) == offset && sizeof(((type *)0)->field) == 8)

int main(void) {
    FIELD(pilaster_text, data, 0);
    FIELD(pilaster_text, len, 8);
    FIELD(pilaster_text, letter_size, 16);
    CHECK(sizeof(pilaster_text) == 24);
    FIELD(pilaster_fragment, text, 0);
    FIELD(pilaster_fragment, start, 8);
    FIELD(pilaster_fragment, len, 16);
    CHECK(sizeof(pilaster_fragment) == 24);
    FIELD(pilaster_progression, first, 0);
    FIELD(pilaster_progression, step, 8);
    FIELD(pilaster_progression, count, 16);
    CHECK(sizeof(pilaster_progression) == 24);
    FIELD(pilaster_match, start, 0);
    FIELD(pilaster_match, len, 8);
    FIELD(pilaster_match, text, 16);
    FIELD(pilaster_match, offset, 24);
    FIELD(pilaster_match, distance, 32);
    CHECK(sizeof(pilaster_match) == 40);
    FIELD(pilaster_options, struct_size, 0);
    FIELD(pilaster_options, tau, 8);
    FIELD(pilaster_options, memory_limit, 16);
    FIELD(pilaster_options, threads, 24);
    FIELD(pilaster_options, seed, 32);
    FIELD(pilaster_options, flags, 40);
    FIELD(pilaster_options, on_progress, 48);
    FIELD(pilaster_options, progress_context, 56);
    CHECK(sizeof(pilaster_options) == 64);
    int (*on_match)(void *, const pilaster_match *) = (pilaster_on_match)NULL;
    int (*on_progression)(void *, const pilaster_progression *) = (pilaster_on_progression)NULL;
    int (*on_progress)(void *, uint64_t, uint64_t) = (pilaster_on_progress)NULL;
    (void)on_match, (void)on_progression, (void)on_progress;
    int (*on_query_match)(void *, size_t, const pilaster_match *) = (pilaster_on_query_match)NULL;
    (void)on_query_match;
    CHECK(sizeof(pilaster_status) == 4 && PILASTER_NONE == SIZE_MAX && PILASTER_FAST_FIND == 1);
    CHECK(PILASTER_OK == 0 && PILASTER_STOPPED == 1 && PILASTER_ERR_NULL == -1 && PILASTER_ERR_ARGUMENT == -2);
    CHECK(PILASTER_ERR_RANGE == -3 && PILASTER_ERR_LIMIT == -4 && PILASTER_ERR_MEMORY == -5);
    CHECK(PILASTER_ERR_STATE == -6 && PILASTER_ERR_INTERNAL == -7);
    CHECK(PILASTER_LATER_COPIES == 0 && PILASTER_ALL_COPIES == 1);
    FIELD(pilaster_equality, pattern_letter, 0);
    FIELD(pilaster_equality, text_letter, 8);
    CHECK(sizeof(pilaster_equality) == 16);
    CHECK(PILASTER_MISMATCHES_ONLY == 1 && PILASTER_CIRCULAR_PATTERNS == 2 && PILASTER_CIRCULAR_TEXTS == 4);
    CHECK(PILASTER_VALLEYS == 8 && PILASTER_NEAREST == 16);
    int (*on_steps)(void *, char, size_t) = (pilaster_on_steps)NULL;
    (void)on_steps;
    CHECK(PILASTER_ERR_IMAGE == -8 && PILASTER_TRUST_IMAGE == 2 && PILASTER_FAST_COUNT == 4);
    int (*on_bytes)(void *, const void *, size_t) = (pilaster_on_bytes)NULL;
    (void)on_bytes;
    CHECK(PILASTER_BOTH_STRANDS == 32 && PILASTER_IUPAC == 1 && PILASTER_IGNORE_CASE == 2);
    return 0;
}
