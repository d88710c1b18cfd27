//! What a user would run otherwise.

use libsais::{SmallAlphabet, SuffixArrayConstruction, SupportsPlcpOutputFor};
use memchr::memmem;
use std::cmp::Ordering;
use std::path::Path;
use std::process::Command;

/// For letters of one or two bytes.
pub fn suffix_and_lcp_arrays<L: SmallAlphabet>(text: &[L]) -> (Vec<i32>, Vec<i32>)
where
    i32: SupportsPlcpOutputFor<L>,
{
    let sorted = SuffixArrayConstruction::for_text(text).in_owned_buffer32().single_threaded().run().unwrap();
    let permuted = sorted.plcp_construction().single_threaded().run().unwrap();
    let (suffixes, lcp, ..) = permuted.lcp_construction().single_threaded().run().unwrap().into_parts();
    (suffixes, lcp)
}

/// The seconds of one run of that.
pub fn sorting_time(text: &[u8]) -> f64 {
    crate::measure::once(|| suffix_and_lcp_arrays(text)).1
}

pub fn suffix_array(text: &[u8]) -> Vec<i32> {
    SuffixArrayConstruction::for_text(text).in_owned_buffer32().single_threaded().run().unwrap().into_vec()
}

/// How many suffixes start with `pattern`. The searches for the two ends share their first steps.
pub fn count_suffixes(pattern: &[u8], text: &[u8], mut suffixes: &[i32]) -> usize {
    let order = |&start: &i32| text[start as usize..text.len().min(start as usize + pattern.len())].cmp(pattern);
    while let (below, [middle, above @ ..]) = suffixes.split_at(suffixes.len() / 2) {
        match order(middle) {
            Ordering::Less => suffixes = above,
            Ordering::Greater => suffixes = below,
            Ordering::Equal => {
                let first = below.partition_point(|start| order(start).is_lt());
                return below.len() - first + 1 + above.partition_point(|start| order(start).is_eq());
            }
        }
    }
    0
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

/// Every period of a non-empty text, from the failure table of Knuth, Morris and Pratt.
pub fn periods(text: &[u8]) -> Vec<usize> {
    let (mut borders, mut border) = (vec![0u32; text.len() + 1], 0);
    for (at, &letter) in text.iter().enumerate().skip(1) {
        while border > 0 && text[border] != letter {
            border = borders[border] as usize;
        }
        border += usize::from(text[border] == letter);
        borders[at + 1] = border as u32;
    }
    let shorter = |&border: &usize| (border > 0).then(|| borders[border] as usize);
    std::iter::successors(Some(border), shorter).map(|border| text.len() - border).collect()
}

/// The longest substring that the parts before and after `separator` share.
pub fn longest_common_substring(joined: &[u8], separator: usize) -> usize {
    let (suffixes, lcp) = suffix_and_lcp_arrays(joined);
    let side = |rank: usize| suffixes[rank] as usize > separator;
    (1..joined.len()).filter(|&rank| side(rank - 1) != side(rank)).map(|rank| lcp[rank] as usize).max().unwrap_or(0)
}

/// What e-mem prints for two FASTA files, if it is installed.
pub fn e_mem(reference: &Path, query: &Path, min_len: usize) -> Option<String> {
    let mut command = Command::new("e-mem");
    command.args(["-l", &min_len.to_string()]).args([reference, query]);
    let output = command.current_dir(std::env::temp_dir()).output();
    String::from_utf8(output.ok()?.stdout).ok()
}

/// The start in the query, the start in the reference and the length of each pair in such a list.
pub fn listed_pairs(pairs: &str) -> impl Iterator<Item = [usize; 3]> {
    pairs.lines().filter(|line| !line.starts_with('>')).filter_map(|line| {
        let mut numbers = line.split_whitespace().rev().map(|field| field.parse::<usize>().unwrap());
        let (len, start, offset) = (numbers.next()?, numbers.next()?, numbers.next()?);
        Some([start - 1, offset - 1, len])
    })
}

/// The start and length of each range of the query in such a list of pairs that lies in no other.
pub fn outermost(pairs: &str) -> Vec<(usize, usize)> {
    let (mut ranges, mut reach): (Vec<_>, _) = (listed_pairs(pairs).map(|[start, _, len]| (start, len)).collect(), 0);
    ranges.sort_by_key(|&(start, len)| (start, !len));
    ranges.retain(|&(start, len)| {
        let is_new = start + len > reach;
        reach = reach.max(start + len);
        is_new
    });
    ranges
}

/// The least edit distance up to k, on the forward strand and with no traceback.
pub fn sassy(pattern: &[u8], text: &[u8], k: usize) -> Option<usize> {
    let found = sassy::Searcher::<sassy::profiles::Dna>::new_fwd().without_trace().search(pattern, text, k);
    found.iter().map(|found| found.cost as usize).min()
}

/// The same from edlib's infix mode.
pub fn edlib(pattern: &[u8], text: &[u8], k: usize) -> Option<usize> {
    edlib_align(pattern, text, k, Extent::Infix, false)
}

/// How much of the text an alignment takes, by edlib's number for it.
pub enum Extent {
    Whole = 0,
    Infix = 2,
}

/// With `usize::MAX` for k, edlib finds one by itself.
pub fn edlib_align(pattern: &[u8], text: &[u8], k: usize, extent: Extent, with_path: bool) -> Option<usize> {
    #[repr(C)]
    struct Config {
        k: i32,
        mode: i32,
        task: i32,
        equalities: [usize; 2],
    }
    #[repr(C)]
    struct Alignment {
        status: i32,
        distance: i32,
        rest: [usize; 5],
    }
    #[link(name = "edlib")]
    unsafe extern "C" {
        fn edlibAlign(pattern: *const u8, m: i32, text: *const u8, n: i32, config: Config) -> Alignment;
        fn edlibFreeAlignResult(result: Alignment);
    }
    let config = Config { k: k as i32, mode: extent as i32, task: if with_path { 2 } else { 0 }, equalities: [0; 2] };
    let result =
        unsafe { edlibAlign(pattern.as_ptr(), pattern.len() as i32, text.as_ptr(), text.len() as i32, config) };
    let distance = result.distance.try_into().ok();
    unsafe { edlibFreeAlignResult(result) };
    distance
}
