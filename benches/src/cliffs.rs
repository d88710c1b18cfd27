//! The worst inputs of the approximate searches: a pattern and a text that repeat one root, but for some faults.

use crate::abi::{DEFAULTS, gather, text};
use crate::approximate::{self, Search, keep_latest};
use crate::inputs::{self, Inputs};
use crate::measure::{once, race, races};
use fastrand::Rng;

const ROOTS: [&str; 5] = ["a", "ab", "acg", "abaab", "aaaaaaab"];
const YARDSTICK: usize = 30_000_000;

/// A root over and over, but for one of `letters` at each of so many random places.
fn faulty(rng: &mut Rng, root: &[u8], len: usize, faults: usize, letters: &[u8]) -> Vec<u8> {
    let mut string = inputs::periodic(root, len);
    (0..faults).for_each(|_| string[rng.usize(..len)] = letters[rng.usize(..letters.len())]);
    string
}

/// A name, a search, its pattern and text, and k.
type Case = (&'static str, Search, [Vec<u8>; 2], usize);

fn cases(rng: &mut Rng, root: &[u8]) -> [Case; 6] {
    let m = 100_000;
    let clean = inputs::periodic(root, m);
    let scattered = [faulty(rng, root, m, 3000, b"?"), [&clean[..], &[b'b'; 6000], &clean].concat()];
    let every_other = clean.iter().enumerate().map(|(at, &letter)| if at % 2 == 0 { b'?' } else { letter }).collect();
    let alternating = [every_other, faulty(rng, root, 2 * m, 5, b"bcd")];
    let mut pair = |m, faults| [1, 2].map(|times| faulty(rng, root, times * m, times * faults, b"bcd"));
    [
        ("Hamming", approximate::pilaster_search_hamming, pair(m, 2000), 1000),
        ("circular Hamming", approximate::pilaster_cpm_hamming, pair(m, 50), 100),
        ("edit", approximate::pilaster_search_edit, pair(10 * m, 50), 100),
        ("circular edit", approximate::pilaster_cpm_edit, pair(m, 10), 20),
        ("3,000 wildcards", approximate::wildcards, scattered, 2),
        ("every other letter a wildcard", approximate::wildcards, alternating, 0),
    ]
}

pub fn nearly_periodic(inputs: &Inputs) {
    races("Nearly periodic patterns in texts of twice their length, against sorting the suffixes of 30 MB of DNA");
    let rng = &mut Rng::with_seed(1);
    let sorting = crate::peers::sorting_time(&inputs.plain[..inputs.plain.len().min(YARDSTICK)]);
    for root in ROOTS {
        for (name, search, [pattern, letters], k) in cases(rng, root.as_bytes()) {
            let (_, ours) = once(|| {
                gather(|_, all| unsafe { search(text(&pattern), text(&letters), k, &DEFAULTS, keep_latest, all) })
            });
            let case = format!("({root})*, m = {}, k = {k}: {name}", pattern.len());
            race(&case, ours, "libsais", sorting);
        }
    }
}
