//! What a user would run otherwise.

use libsais::SuffixArrayConstruction;
use memchr::memmem;

pub fn suffix_and_lcp_arrays(text: &[u8]) -> (Vec<i32>, Vec<i32>) {
    let sorted = SuffixArrayConstruction::for_text(text).in_owned_buffer32().single_threaded().run().unwrap();
    let permuted = sorted.plcp_construction().single_threaded().run().unwrap();
    let (suffixes, lcp, ..) = permuted.lcp_construction().single_threaded().run().unwrap().into_parts();
    (suffixes, lcp)
}

/// The plain vector scan for a common prefix: 32 bytes a step, inlined into its caller.
#[inline]
pub fn common_prefix(a: &[u8], b: &[u8]) -> usize {
    let mut len = 0;
    #[cfg(target_feature = "avx2")]
    for (x, y) in a.as_chunks::<32>().0.iter().zip(b.as_chunks::<32>().0) {
        use std::arch::x86_64::{_mm256_cmpeq_epi8, _mm256_loadu_si256, _mm256_movemask_epi8};
        let load = |bytes: &[u8; 32]| unsafe { _mm256_loadu_si256(bytes.as_ptr().cast()) };
        match unsafe { _mm256_movemask_epi8(_mm256_cmpeq_epi8(load(x), load(y))) } {
            -1 => len += 32,
            equal => return len + equal.trailing_ones() as usize,
        }
    }
    len += a[len..].iter().zip(&b[len..]).take_while(|(x, y)| x == y).count();
    len
}

/// How many times `pattern` occurs, overlaps included.
pub fn count_occurrences(pattern: &[u8], text: &[u8]) -> usize {
    let finder = memmem::Finder::new(pattern);
    std::iter::successors(finder.find(text), |at| Some(at + 1 + finder.find(&text[at + 1..])?)).count()
}
