//! The size of the index, and the time and memory that building it takes.

use crate::abi::{DEFAULTS, Fragment, Index, Options};
use crate::inputs::{self, Inputs};
use crate::measure::{figure, race, races, seconds, table, with_resident_peak};
use crate::peers;

const MADE_LEN: usize = 30_000_000;

fn made_texts(tau: usize) -> Vec<(String, Vec<u8>)> {
    let mut texts =
        vec![("Fibonacci".into(), inputs::fibonacci(MADE_LEN)), ("one letter".into(), vec![b'A'; MADE_LEN])];
    for (name, period) in [("period τ/3", tau / 3), ("period τ/3 + 1", tau / 3 + 1)] {
        texts.push((name.into(), inputs::periodic(&inputs::random_dna(period, 1), MADE_LEN)));
    }
    texts
}

pub fn size(inputs: &Inputs) {
    let taus = [64, 1024, 16384];
    table("Size / resident peak, in n/τ bytes", &["Text", "τ = 64", "τ = 1,024", "τ = 16,384"]);
    let cell = |text: &[u8], tau: usize| {
        let (index, peak) = with_resident_peak(|| Index::new(&[text], Options { tau, ..DEFAULTS }));
        [index.bytes(), peak].map(|bytes| figure((bytes * tau) as f64 / text.len() as f64)).join(" / ")
    };
    cell(&inputs.plain[..1 << 20], 64); // Brings the library's code into memory.
    for (name, text) in &inputs.real {
        println!("| {name} | {} |", taus.map(|tau| cell(text, tau)).join(" | "));
    }
    let made =
        taus.map(|tau| made_texts(tau).into_iter().map(|(name, text)| (name, cell(&text, tau))).collect::<Vec<_>>());
    for (row, (name, _)) in made[0].iter().enumerate() {
        println!("| {name} | {} |", made.each_ref().map(|column| column[row].1.as_str()).join(" | "));
    }
}

pub fn speed(inputs: &Inputs) {
    races("Construction");
    let build = |text: &[u8], threads: usize| seconds(|| Index::new(&[text], Options { threads, ..DEFAULTS }));
    for (name, text) in inputs.real.iter().chain(&made_texts(1024)) {
        let theirs = peers::sorting_time(text);
        race(&format!("{name}, {} MB", text.len() / 1_000_000), build(text, 1), "libsais", theirs);
    }
    for (name, text) in &inputs.real {
        let [one, two] = [1, 2].map(|threads| Index::new(&[text], Options { threads, ..DEFAULTS }));
        for start in (0..text.len() / 2).step_by(99_991) {
            let (pattern, around) = (Fragment(0, start + 5000, 9000), Fragment(0, start, 18_000));
            assert_eq!((one.bytes(), one.ipm(pattern, around).first), (two.bytes(), two.ipm(pattern, around).first));
        }
        race(&format!("{name}, 2 threads"), build(text, 2), "1 thread", build(text, 1));
    }
}
