//! The common prefix and suffix of two byte strings.

use super::differences::{differing_head, differing_tail};
use super::dispatch::{long_prefix, long_suffix};

/// Most comparisons end within a word, which then costs no call and touches one cache line.
#[inline(always)]
pub(crate) fn common_prefix(a: &[u8], b: &[u8]) -> usize {
    if let Some(len) = differing_head(a, b) {
        return len;
    }
    let len = a.len().min(b.len());
    long_prefix(&a[..len], &b[..len])
}

#[inline(always)]
pub(crate) fn common_suffix(a: &[u8], b: &[u8]) -> usize {
    if let Some(len) = differing_tail(a, b) {
        return len;
    }
    let len = a.len().min(b.len());
    long_suffix(&a[a.len() - len..], &b[b.len() - len..])
}
