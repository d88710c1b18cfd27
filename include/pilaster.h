/* Pilaster: exact string queries on huge read-only buffers. MIT OR Apache-2.0.
 *
 * Letters    Positions are 0-based, ranges are half-open, and both count letters, not bytes.
 *            In costs, n is the total length of the texts and m the length of the pattern.
 * Answers    They are exact, and the same for any options, processor and way of cutting a stream,
 *            except where "any" leaves a choice of witness.
 * Ownership  The library reads your buffers in place, never past their ends, and never writes to
 *            them. Keep a buffer alive and unchanged while a handle built on it lives. Options and
 *            arrays of descriptors are copied. Each handle has a _free function that accepts NULL.
 * Errors     On any status but PILASTER_OK, a handle output becomes NULL, other outputs keep their
 *            values, and pilaster_last_error() gives the cause. No call aborts, unwinds or prints.
 * Threads    Any number of threads may use a const handle at once, and one at a time any other.
 * Callbacks  They run on the calling thread, and must return: no longjmp and no exceptions.
 *            Nonzero ends the call with PILASTER_STOPPED.
 */

#ifndef PILASTER_H
#define PILASTER_H

/* Generated from src/ffi by cbindgen. Edit that, and run `make header`. */

#include <stddef.h>
#include <stdint.h>

/** The version of this header. pilaster_version() gives the library's. */
#define PILASTER_VERSION "0.1.0"
#define PILASTER_VERSION_MAJOR 0
#define PILASTER_VERSION_MINOR 1
#define PILASTER_VERSION_PATCH 0

/** In place of an offset: there is none. */
#define PILASTER_NONE SIZE_MAX

/** The defaults: pilaster_options options = PILASTER_OPTIONS_INIT; */
#define PILASTER_OPTIONS_INIT {sizeof(pilaster_options), 0, 0, 0, 0, 0, NULL, NULL}

/**
 * A flag of pilaster_options: also build the range structure that frees pilaster_find and
 * pilaster_occurrences from the length of the text.
 */
#define PILASTER_FAST_FIND 1

/**
 * An array of matches, for callers who cannot afford a callback of their own for each. Pass
 * pilaster_collect as on_match and the collector as its context.
 */
typedef struct pilaster_collector pilaster_collector;

/**
 * Circular matching in a text that grows. It is deterministic, has a fixed size of a few KiB, and
 * does constant work per letter in the worst case.
 */
typedef struct pilaster_cpm_online pilaster_cpm_online;

/**
 * An index of the caller's texts. No query changes it or allocates, so any number of threads may
 * query it at once.
 */
typedef struct pilaster_index pilaster_index;

/**
 * References in memory, prepared for streams that are seen once. It never changes, so streams on
 * any number of threads may share it. It must outlive them, and the references must outlive it.
 *
 * memory_limit covers the matcher and one stream. With s bytes, a letter takes O(n / s) amortised
 * time at worst, down to s = O(sqrt n); the time is polylogarithmic if min_len exceeds 5 tau + 1.
 */
typedef struct pilaster_matcher pilaster_matcher;

/**
 * One pass over a stream. Its memory never grows. A call from inside its own callback is
 * PILASTER_ERR_STATE.
 */
typedef struct pilaster_stream pilaster_stream;

/**
 * What a call returns: PILASTER_OK, PILASTER_STOPPED, or a negative PILASTER_ERR_ value.
 */
typedef int32_t pilaster_status;

/**
 * A buffer that the caller owns, of unsigned native-endian letters. No value is special.
 */
typedef struct pilaster_text {
  /**
   * Aligned to letter_size. May be NULL if len is 0.
   */
  const void *data;
  /**
   * In letters.
   */
  size_t len;
  /**
   * 1, 2, 4 or 8 bytes; 0 means 1. The same for all texts of one call.
   */
  size_t letter_size;
} pilaster_text;

/**
 * Receives progress: done never falls, and ends equal to total. Nonzero stops the call.
 */
typedef int (*pilaster_on_progress)(void *context, uint64_t done, uint64_t total);

/**
 * Trade-offs for a long call; none changes an answer. NULL, or zero in a field, is the default.
 */
typedef struct pilaster_options {
  /**
   * Must be sizeof(pilaster_options). A longer struct, from a newer header, is accepted if the
   * bytes that this version does not know are zero.
   */
  size_t struct_size;
  /**
   * An index takes O(n / tau) words and reads O(tau) letters per query. Rounded up to a power
   * of two, at least 16. An index defaults to 1024, or to the least tau from there up that fits
   * memory_limit; matchers and searches choose for themselves. A tau that is given and does
   * not fit is PILASTER_ERR_LIMIT.
   */
  size_t tau;
  /**
   * The most heap bytes that the call and its handle hold at any moment. For a matcher, that
   * includes one stream.
   */
  size_t memory_limit;
  /**
   * At most this many threads work, the caller's included. The default, 1, starts none.
   */
  size_t threads;
  /**
   * Seeds the hashes, which affect speed and size only.
   */
  uint64_t seed;
  /**
   * 0 or PILASTER_FAST_FIND.
   */
  uint64_t flags;
  /**
   * May be NULL.
   */
  pilaster_on_progress on_progress;
  /**
   * Passed to on_progress.
   */
  void *progress_context;
} pilaster_options;

/**
 * The letters [start, start + len) of text number `text` of an index. It may be empty.
 */
typedef struct pilaster_fragment {
  /**
   * Which text.
   */
  size_t text;
  /**
   * The position of the first letter in that text.
   */
  size_t start;
  /**
   * How many letters.
   */
  size_t len;
} pilaster_fragment;

/**
 * The values first, first + step, ... (count of them).
 * step is 0 if count < 2, and first is 0 if count is 0.
 */
typedef struct pilaster_progression {
  /**
   * The least value.
   */
  size_t first;
  /**
   * The distance between neighbouring values.
   */
  size_t step;
  /**
   * How many values there are.
   */
  size_t count;
} pilaster_progression;

/**
 * Receives a non-empty progression, which is valid until it returns. Those of one call together
 * list each value once, ascending. Nonzero stops the call.
 */
typedef int (*pilaster_on_progression)(void *context, const struct pilaster_progression *values);

/**
 * One match of a search or a stream.
 */
typedef struct pilaster_match {
  /**
   * Where it starts in the searched text or stream.
   */
  uint64_t start;
  /**
   * Its length there.
   */
  uint64_t len;
  /**
   * Which reference of a matcher holds it; otherwise 0.
   */
  size_t text;
  /**
   * Its start in that reference, or the pattern's rotation; otherwise 0.
   */
  size_t offset;
  /**
   * Mismatches or edits.
   */
  size_t distance;
} pilaster_match;

/**
 * Receives a match, which is valid until it returns. Nonzero stops the call.
 */
typedef int (*pilaster_on_match)(void *context, const struct pilaster_match *found);

/**
 * The call did its work.
 */
#define PILASTER_OK 0

/**
 * A callback returned nonzero.
 */
#define PILASTER_STOPPED 1

/**
 * A pointer that the call needs is NULL.
 */
#define PILASTER_ERR_NULL -1

/**
 * An argument breaks a rule of the call, such as an empty pattern or a misaligned buffer.
 */
#define PILASTER_ERR_ARGUMENT -2

/**
 * A text number, fragment or position is out of bounds.
 */
#define PILASTER_ERR_RANGE -3

/**
 * memory_limit is too small. The first number in pilaster_last_error() is one that works.
 */
#define PILASTER_ERR_LIMIT -4

/**
 * The system refused an allocation.
 */
#define PILASTER_ERR_MEMORY -5

/**
 * The handle has finished or was stopped, or the call came from its own callback.
 */
#define PILASTER_ERR_STATE -6

/**
 * A bug in the library was caught before it could reach the caller.
 */
#define PILASTER_ERR_INTERNAL -7

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * The library's version, as a static string "MAJOR.MINOR.PATCH".
 */
const char *pilaster_version(void);

/**
 * A static description of any status. Never NULL.
 */
const char *pilaster_status_message(pilaster_status status);

/**
 * Why this thread's last call that failed did so, with the argument and its value; "" before the
 * first. The string belongs to the thread, and its next failure overwrites it.
 */
const char *pilaster_last_error(void);

/**
 * The vector kernels in use, as a static string: "avx512", "avx2" or "portable". The environment
 * variable PILASTER_KERNELS, read once, selects a lower level than the processor's best.
 */
const char *pilaster_kernels(void);

/**
 * Indexes count texts without copying them; there may be none, and they may be empty. Their
 * buffers must stay alive and unchanged until pilaster_index_free; the array need not. No answer
 * runs past the end of a text.
 *
 * Time: O(n log n) at worst, and one vector pass over typical text. Memory: O(n / tau) words,
 * during construction too. Limits: n < 2^48 and n <= 2^28 tau.
 */
pilaster_status pilaster_index_build(const struct pilaster_text *texts,
                                     size_t count,
                                     const struct pilaster_options *options,
                                     struct pilaster_index **index);

/**
 * Frees an index, but not its texts. Accepts NULL.
 */
void pilaster_index_free(struct pilaster_index *index);

/**
 * The tau in use; 0 for NULL.
 */
size_t pilaster_index_tau(const struct pilaster_index *index);

/**
 * The heap bytes that the index holds; 0 for NULL.
 */
size_t pilaster_index_bytes(const struct pilaster_index *index);

/**
 * The fragment that is all of a text, by its place in the array that built the index. O(1).
 */
pilaster_status pilaster_index_text(const struct pilaster_index *index,
                                    size_t text,
                                    struct pilaster_fragment *whole);

/**
 * PILLAR's Length: fragment.len.
 */
size_t pilaster_length(struct pilaster_fragment fragment);

/**
 * PILLAR's Extract: the len letters from start, counted from the fragment's first letter. O(1).
 */
pilaster_status pilaster_extract(const struct pilaster_index *index,
                                 struct pilaster_fragment fragment,
                                 size_t start,
                                 size_t len,
                                 struct pilaster_fragment *part);

/**
 * PILLAR's Access: the letter at position, counted from the fragment's first letter. O(1).
 */
pilaster_status pilaster_access(const struct pilaster_index *index,
                                struct pilaster_fragment fragment,
                                size_t position,
                                uint64_t *letter);

/**
 * The length of the longest common prefix of a and b. O(tau + log n).
 */
pilaster_status pilaster_lce(const struct pilaster_index *index,
                             struct pilaster_fragment a,
                             struct pilaster_fragment b,
                             size_t *len);

/**
 * The length of the longest common suffix of a and b. O(tau + log n).
 */
pilaster_status pilaster_lce_reverse(const struct pilaster_index *index,
                                     struct pilaster_fragment a,
                                     struct pilaster_fragment b,
                                     size_t *len);

/**
 * -1, 0 or 1 as a sorts before, with or after b, by letter value and a proper prefix first.
 * O(tau + log n).
 */
pilaster_status pilaster_compare(const struct pilaster_index *index,
                                 struct pilaster_fragment a,
                                 struct pilaster_fragment b,
                                 int *order);

/**
 * Internal pattern matching: every offset from text's first letter at which pattern occurs in it.
 * An empty pattern, or a text of more than twice its length, is PILASTER_ERR_ARGUMENT.
 * O(tau + log n).
 */
pilaster_status pilaster_ipm(const struct pilaster_index *index,
                             struct pilaster_fragment pattern,
                             struct pilaster_fragment text,
                             struct pilaster_progression *offsets);

/**
 * pilaster_lce of count pairs, which wait for memory together. One bad pair fails the whole call.
 * The output must not overlap the inputs. The arrays may be NULL if count is 0.
 */
pilaster_status pilaster_lce_batch(const struct pilaster_index *index,
                                   const struct pilaster_fragment *a,
                                   const struct pilaster_fragment *b,
                                   size_t count,
                                   size_t *lens);

/**
 * pilaster_lce_reverse of count pairs, under the rules of pilaster_lce_batch.
 */
pilaster_status pilaster_lce_reverse_batch(const struct pilaster_index *index,
                                           const struct pilaster_fragment *a,
                                           const struct pilaster_fragment *b,
                                           size_t count,
                                           size_t *lens);

/**
 * pilaster_ipm of count pairs, under the rules of pilaster_lce_batch.
 */
pilaster_status pilaster_ipm_batch(const struct pilaster_index *index,
                                   const struct pilaster_fragment *patterns,
                                   const struct pilaster_fragment *texts,
                                   size_t count,
                                   struct pilaster_progression *offsets);

/**
 * Extended IPM: the leftmost offset in text, of any length, of pattern followed by the letter
 * *next, or PILASTER_NONE. next may be NULL; pattern may be empty only if it is not.
 *
 * Time: O(log^2 n) with PILASTER_FAST_FIND and m >= 4 tau. Otherwise O(text.len / m + 1) IPM
 * queries, or below 4 tau one linear scan.
 */
pilaster_status pilaster_find(const struct pilaster_index *index,
                              struct pilaster_fragment pattern,
                              const uint64_t *next,
                              struct pilaster_fragment text,
                              size_t *offset);

/**
 * All offsets of a non-empty pattern in a text of any length, in O(text.len / m + 1) calls. Each
 * costs one pilaster_find and one IPM query.
 */
pilaster_status pilaster_occurrences(const struct pilaster_index *index,
                                     struct pilaster_fragment pattern,
                                     struct pilaster_fragment text,
                                     pilaster_on_progression on_offsets,
                                     void *context);

/**
 * The shortest period if it is at most half the length, otherwise 0. One IPM and one LCE query.
 */
pilaster_status pilaster_two_period(const struct pilaster_index *index,
                                    struct pilaster_fragment fragment,
                                    size_t *period);

/**
 * That period, and the longest fragment around this one that keeps it; with period 0, the
 * fragment itself. Two more LCE queries.
 */
pilaster_status pilaster_run(const struct pilaster_index *index,
                             struct pilaster_fragment fragment,
                             struct pilaster_fragment *run,
                             size_t *period);

/**
 * Every period from 1 to the length, in O(log len) calls and as many IPM and LCE queries.
 */
pilaster_status pilaster_periods(const struct pilaster_index *index,
                                 struct pilaster_fragment fragment,
                                 pilaster_on_progression on_periods,
                                 void *context);

/**
 * Every length from 1 at which a suffix of a equals a prefix of b, in O(log len) calls and as many
 * IPM and LCE queries.
 */
pilaster_status pilaster_overlaps(const struct pilaster_index *index,
                                  struct pilaster_fragment a,
                                  struct pilaster_fragment b,
                                  pilaster_on_progression on_lengths,
                                  void *context);

/**
 * Cyclic equivalence: every d in [0, len) with a[d..] a[..d] = b. Fragments of different lengths
 * have none, and two empty ones have the shift 0. O(1) IPM and LCE queries.
 */
pilaster_status pilaster_rotations(const struct pilaster_index *index,
                                   struct pilaster_fragment a,
                                   struct pilaster_fragment b,
                                   struct pilaster_progression *shifts);

/**
 * Circular pattern matching. Reports once, ascending, each start in text of a rotation
 * P[d..] P[..d] of the non-empty pattern, with len = m and offset = the least such d.
 *
 * Time: linear; on typical text it reads a few letters in every min(m, 1024). No allocation.
 */
pilaster_status pilaster_cpm(struct pilaster_text pattern,
                             struct pilaster_text text,
                             pilaster_on_match on_match,
                             void *context);

/**
 * The least d for which text[d..] text[..d] is the least rotation by letter value; 0 for an empty
 * text. Linear time, no allocation.
 */
pilaster_status pilaster_least_rotation(struct pilaster_text text, size_t *shift);

/**
 * Prepares a non-empty pattern, which must outlive the handle, in O(m).
 */
pilaster_status pilaster_cpm_online_new(struct pilaster_text pattern, struct pilaster_cpm_online **online);

/**
 * Reports the matches of pilaster_cpm that end in the new letters. text is all the letters so far.
 * It may have moved, and a shorter one is PILASTER_ERR_ARGUMENT. After a stop, or from inside the
 * callback, a call is PILASTER_ERR_STATE. No allocation.
 */
pilaster_status pilaster_cpm_online_advance(struct pilaster_cpm_online *online,
                                            struct pilaster_text text,
                                            pilaster_on_match on_match,
                                            void *context);

/**
 * Frees the handle; from inside its callback, when the call ends. Accepts NULL.
 */
void pilaster_cpm_online_free(struct pilaster_cpm_online *online);

/**
 * Reports, ascending, every stream range of at least min_len >= 1 letters that occurs in some
 * reference, and does not once it is extended by a letter on either side. (text, offset) is any
 * witness. A match may be reported as much as a window of letters after its end.
 *
 * Default memory_limit: 4 MiB plus a quarter of the references' bytes.
 */
pilaster_status pilaster_matcher_maximal(const struct pilaster_text *references,
                                         size_t count,
                                         size_t min_len,
                                         const struct pilaster_options *options,
                                         struct pilaster_matcher **matcher);

/**
 * pilaster_stream_finish reports the longest common substring, leftmost in the stream, with any
 * witness; or nothing if no letter is shared. The default memory_limit is the same.
 */
pilaster_status pilaster_matcher_longest(const struct pilaster_text *references,
                                         size_t count,
                                         const struct pilaster_options *options,
                                         struct pilaster_matcher **matcher);

/**
 * Reports each match of pilaster_cpm from the feed that brings its last letter, in polylogarithmic
 * amortised time per letter. Default memory_limit: 128 KiB plus 512 sqrt(m) letters.
 */
pilaster_status pilaster_matcher_circular(struct pilaster_text pattern,
                                          const struct pilaster_options *options,
                                          struct pilaster_matcher **matcher);

/**
 * Frees a matcher, after its streams. Accepts NULL.
 */
void pilaster_matcher_free(struct pilaster_matcher *matcher);

/**
 * A stream at position 0. No later call on it allocates.
 */
pilaster_status pilaster_stream_open(const struct pilaster_matcher *matcher,
                                     pilaster_on_match on_match,
                                     void *context,
                                     struct pilaster_stream **stream);

/**
 * Takes the next letters. chunk may be of any length, and may be overwritten once the call returns.
 */
pilaster_status pilaster_stream_feed(struct pilaster_stream *stream, struct pilaster_text chunk);

/**
 * Reports what is pending. After it, or after a stop, feed and finish are PILASTER_ERR_STATE.
 */
pilaster_status pilaster_stream_finish(struct pilaster_stream *stream);

/**
 * Goes back to position 0 with nothing pending, finished or not. O(1).
 */
pilaster_status pilaster_stream_reset(struct pilaster_stream *stream);

/**
 * Frees a stream without reporting what is pending; from inside its callback, when the call ends.
 * Accepts NULL.
 */
void pilaster_stream_free(struct pilaster_stream *stream);

/**
 * Reports once, ascending, each start in text at which the non-empty pattern has at most k
 * mismatches, with their number as distance and len = m. Any k and any text length are valid.
 *
 * In this and the next four searches, memory is O(m / tau + k) words per thread whatever the text,
 * and progress counts starts. Time is given in LCE and IPM queries per m letters of text, besides
 * indexing them; on typical text a filter skips nearly all of both. Here it is O(k^2).
 */
pilaster_status pilaster_search_hamming(struct pilaster_text pattern,
                                        struct pilaster_text text,
                                        size_t k,
                                        const struct pilaster_options *options,
                                        pilaster_on_match on_match,
                                        void *context);

/**
 * The same for each start in [0, text.len) of a fragment within k edits of the pattern, with the
 * least distance. len, which may be 0, is any that attains it.
 *
 * O(k^3) queries; for a pattern within O(k) edits of a period q, O(k^4 min(q, k)).
 */
pilaster_status pilaster_search_edit(struct pilaster_text pattern,
                                     struct pilaster_text text,
                                     size_t k,
                                     const struct pilaster_options *options,
                                     pilaster_on_match on_match,
                                     void *context);

/**
 * pilaster_search_hamming, where the letter `wildcard` in the pattern matches any letter. In the text
 * it is an ordinary letter. For D wildcards in G groups: O((D + k)(G + k)) queries and O(G) more words.
 */
pilaster_status pilaster_search_wildcards(struct pilaster_text pattern,
                                          struct pilaster_text text,
                                          size_t k,
                                          uint64_t wildcard,
                                          const struct pilaster_options *options,
                                          pilaster_on_match on_match,
                                          void *context);

/**
 * pilaster_search_hamming for every rotation P[d..] P[..d] at once. offset is any d that attains the
 * least distance. O(k^3) queries.
 */
pilaster_status pilaster_cpm_hamming(struct pilaster_text pattern,
                                     struct pilaster_text text,
                                     size_t k,
                                     const struct pilaster_options *options,
                                     pilaster_on_match on_match,
                                     void *context);

/**
 * pilaster_search_edit for every rotation at once. offset and len together attain the least distance.
 *
 * O(k^4) queries; if half of the pattern is within O(k) edits of a period q, O(k^5 min(q, k)).
 */
pilaster_status pilaster_cpm_edit(struct pilaster_text pattern,
                                  struct pilaster_text text,
                                  size_t k,
                                  const struct pilaster_options *options,
                                  pilaster_on_match on_match,
                                  void *context);

/**
 * An empty collector. It stops a call once it holds `most` matches; 0 means no such bound. Its array
 * takes up to 80 bytes per match, which no memory_limit covers.
 */
pilaster_status pilaster_collector_new(size_t most, struct pilaster_collector **collector);

/**
 * The pilaster_on_match that appends to a collector. It also stops the call if memory runs out.
 */
int pilaster_collect(void *collector, const struct pilaster_match *found);

/**
 * The matches so far, valid until the collector next changes. PILASTER_ERR_MEMORY if one was lost.
 */
pilaster_status pilaster_collector_matches(const struct pilaster_collector *collector,
                                           const struct pilaster_match **matches,
                                           size_t *count);

/**
 * Empties a collector, and keeps its memory for the next matches.
 */
pilaster_status pilaster_collector_clear(struct pilaster_collector *collector);

/**
 * Frees a collector and its array. Accepts NULL.
 */
void pilaster_collector_free(struct pilaster_collector *collector);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* PILASTER_H */
