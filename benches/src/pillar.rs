//! LCE, IPM and circular matching.

use crate::abi::{self, DEFAULTS, Fragment, Index};
use crate::inputs::{self, Inputs};
use crate::measure::{race, races, seconds, seconds_each};
use crate::peers;
use fastrand::Rng;
use memchr::memmem;

/// The suffixes of two versions at places where they share 256 letters.
pub fn matching_places([old, new]: &[Vec<u8>; 2]) -> Vec<(Fragment, Fragment)> {
    let mut rng = Rng::with_seed(1);
    let place = |_| {
        let at = rng.usize(..old.len() - 256);
        let near = at.saturating_sub(100_000).min(new.len());
        let twin = near + memmem::find(&new[near..new.len().min(at + 100_000)], &old[at..at + 256])?;
        Some((Fragment(0, at, old.len() - at), Fragment(1, twin, new.len() - twin)))
    };
    (0..5000).filter_map(place).collect()
}

pub fn lce(inputs: &Inputs) {
    races("LCE, per query");
    for (name, text) in
        inputs.real.iter().map(|(name, text)| (name.as_str(), text)).chain([("DNA without N", &inputs.plain)])
    {
        let (index, mut rng) = (Index::new(&[text], DEFAULTS), Rng::with_seed(1));
        let mut suffix = || Some(rng.usize(..text.len())).map(|at| Fragment(0, at, text.len() - at));
        let pairs: Vec<_> = std::iter::from_fn(|| suffix().zip(suffix())).take(1_000_000).collect();
        let ((a, b), mut lens): ((Vec<_>, Vec<_>), _) = (pairs.iter().copied().unzip(), vec![0; pairs.len()]);
        let scan = |&(a, b): &(Fragment, Fragment)| peers::common_prefix(&text[a.1..], &text[b.1..]);
        let (batch, theirs) =
            (seconds(|| index.lce_batch(&a, &b, &mut lens)) / lens.len() as f64, seconds_each(&pairs, scan));
        assert!(pairs.iter().zip(lens).all(|(pair, len)| scan(pair) == len && index.lce(pair.0, pair.1) == len));
        race(&format!("{name}, random pairs"), seconds_each(&pairs, |&(a, b)| index.lce(a, b)), "scan", theirs);
        race(&format!("{name}, in a batch"), batch, "scan", theirs);
    }
    let ([old, new], pairs) = (&inputs.versions, matching_places(&inputs.versions));
    if !pairs.is_empty() {
        let index = Index::new(&[old, new], DEFAULTS);
        let scan = |&(a, b): &(Fragment, Fragment)| peers::common_prefix(&old[a.1..], &new[b.1..]);
        assert!(pairs.iter().all(|pair| scan(pair) == index.lce(pair.0, pair.1)));
        let ours = seconds_each(&pairs, |&(a, b)| index.lce(a, b));
        race("matching places in two versions", ours, "scan", seconds_each(&pairs, scan));
    }
}

pub fn ipm(inputs: &Inputs) {
    races("IPM, per query, with the pattern somewhere in a text of twice its length");
    for (name, text) in &inputs.real {
        let (index, mut rng, mut earlier) = (Index::new(&[text], DEFAULTS), Rng::with_seed(1), 0.0);
        let read = |Fragment(_, start, len)| &text[start..start + len];
        for m in [100, 1000, 10_000, 100_000, 1_000_000] {
            let pair = |_| {
                let start = rng.usize(..text.len() - 2 * m);
                (Fragment(0, start + rng.usize(..=m), m), Fragment(0, start, 2 * m))
            };
            let pairs: Vec<_> = (0..20_000).map(pair).collect();
            // Listing the matches in a run takes memmem quadratic time, so it is spared those.
            let aperiodic = pairs.iter().copied().filter(|&(pattern, text)| index.ipm(pattern, text).count < 3);
            let sample: Vec<_> = aperiodic.take(20_000_000 / m).collect();
            let scan = |&(pattern, text): &(Fragment, Fragment)| peers::count_occurrences(read(pattern), read(text));
            assert!(sample.iter().all(|pair| scan(pair) == index.ipm(pair.0, pair.1).count));
            let ours = seconds_each(&pairs, |&(pattern, text)| index.ipm(pattern, text));
            match m {
                1_000_000 => race(&format!("{name}, m = {m}"), ours, "m = 10000", earlier),
                _ => race(&format!("{name}, m = {m}"), ours, "memmem", seconds_each(&sample, scan)),
            }
            earlier = if m == 10_000 { ours } else { earlier };
        }
    }
}

pub fn cpm(inputs: &Inputs) {
    races("Circular matching");
    let (name, text) = &inputs.real[0];
    let absent = (0..=255).find(|&byte| memchr::memchr(byte, text).is_none());
    let pass = seconds(|| {
        absent.map_or_else(|| memchr::memchr_iter(0, text).count(), |byte| memchr::memchr(byte, text).unwrap_or(0))
    });
    for m in [20, 200, 2000, 20_000, 1_000_000] {
        let start = text.len() / 2;
        let pattern = [&text[start + m / 3..start + m], &text[start..start + m / 3]].concat();
        assert!(abi::cpm(&pattern, text).iter().any(|found| found.start == start));
        race(&format!("{name}, m = {m}"), seconds(|| abi::cpm(&pattern, text)), "memchr", pass);
    }
    let n = 30_000_000;
    for (name, text) in [("A…AC in A…A", vec![b'A'; n]), ("Fibonacci with a mismatch", inputs::fibonacci(n))] {
        let sorting = crate::peers::sorting_time(&text);
        for m in [100, 100_000] {
            let pattern = inputs::with_faults(&text[..m], [if text[1] == b'A' { m - 1 } else { m / 3 }]);
            race(&format!("{name}, m = {m}"), seconds(|| abi::cpm(&pattern, &text)), "libsais", sorting);
        }
    }
}
