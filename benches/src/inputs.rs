//! The real inputs, and the made ones.

use std::path::{Path, PathBuf};

/// The least that the queries' fixed lengths need of a user's file.
const LEAST_FILE: usize = 4_000_000;

pub struct Inputs {
    pub real: Vec<(String, Vec<u8>)>,
    /// Whether those are the user's files, and not the corpus.
    pub is_custom: bool,
    /// The DNA with N removed, or the user's first file.
    pub plain: Vec<u8>,
    /// Two similar texts.
    pub versions: [Vec<u8>; 2],
}

pub fn fail(message: &str) -> ! {
    eprintln!("{message}");
    std::process::exit(1)
}

fn read(path: &Path) -> Vec<u8> {
    std::fs::read(path).unwrap_or_else(|error| fail(&format!("{}: {error}", path.display())))
}

pub fn corpus_path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("data").join(name)
}

pub fn corpus_file(name: &str) -> Vec<u8> {
    read(&corpus_path(name))
}

/// The English text as GPT-2's tokens.
pub fn tokens() -> Vec<u16> {
    corpus_file("tokens").as_chunks().0.iter().copied().map(u16::from_ne_bytes).collect()
}

impl Inputs {
    pub fn corpus() -> Self {
        let real = [("DNA", "dna"), ("English", "english"), ("versions", "versions")];
        let real = real.map(|(name, file)| (name.to_owned(), corpus_file(file))).to_vec();
        let plain = real[0].1.iter().copied().filter(|&letter| letter != b'N').collect();
        Self::new(real, plain, ["version1", "version2"].map(corpus_file))
    }

    /// The first and the last file stand in for two versions.
    pub fn from_files(paths: &[&String]) -> Self {
        let real: Vec<_> = paths.iter().map(|&path| (path.clone(), read(path.as_ref()))).collect();
        if let Some((path, _)) = real.iter().find(|(_, text)| text.len() < LEAST_FILE) {
            fail(&format!("{path}: a benchmark input needs at least {LEAST_FILE} bytes"));
        }
        let (first, last) = (real[0].1.clone(), real[real.len() - 1].1.clone());
        Self { is_custom: true, ..Self::new(real, first.clone(), [first, last]) }
    }

    fn new(real: Vec<(String, Vec<u8>)>, plain: Vec<u8>, versions: [Vec<u8>; 2]) -> Self {
        Self { real, is_custom: false, plain, versions }
    }

    /// The name of a case, its references and its stream: near copies of one version, and the start of the next.
    pub fn many_versions(&self) -> (String, Vec<Vec<u8>>, &[u8]) {
        let [old, new] = &self.versions;
        let (old, new) = (&old[..old.len().min(50_000_000)], &new[..new.len().min(20_000_000)]);
        let [all, next] = [20 * old.len(), new.len()].map(|len| len / 1_000_000);
        let name = format!("20 copies of one version with a mismatch in 10,000, {all} MB; {next} MB of the next");
        (name, (0..20).map(|seed| with_random_faults(old, 10_000, seed)).collect(), new)
    }

    /// The genome of E. coli, or the user's first file.
    pub fn bacterium(&self) -> Vec<u8> {
        if self.is_custom { self.plain.clone() } else { corpus_file("MG1655-K12") }
    }
}

pub fn fibonacci(len: usize) -> Vec<u8> {
    let (mut word, mut previous) = (b"AC".to_vec(), b"A".to_vec());
    while word.len() < len {
        (word, previous) = ([word.as_slice(), &previous].concat(), word);
    }
    word[..len].to_vec()
}

pub fn random_dna(len: usize, seed: u64) -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(seed);
    std::iter::repeat_with(|| b"ACGT"[rng.usize(..4)]).take(len).collect()
}

pub fn random_bytes(len: usize, seed: u64) -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(seed);
    std::iter::repeat_with(|| rng.u8(..)).take(len).collect()
}

pub fn periodic(root: &[u8], len: usize) -> Vec<u8> {
    root.repeat(len.div_ceil(root.len()))[..len].to_vec()
}

/// A copy with another letter at each of `places`.
pub fn with_faults(text: &[u8], places: impl IntoIterator<Item = usize>) -> Vec<u8> {
    let mut text = text.to_vec();
    places.into_iter().for_each(|at| text[at] = if text[at] == b'A' { b'C' } else { b'A' });
    text
}

/// A copy with a fault at random in about one of every `spacing` letters.
pub fn with_random_faults(text: &[u8], spacing: usize, seed: u64) -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(seed);
    with_faults(text, (0..text.len() / spacing).map(|_| rng.usize(..text.len())))
}

/// A copy with `count` substitutions, insertions and deletions in turn, at random places.
pub fn with_edits(text: &[u8], count: usize, rng: &mut fastrand::Rng) -> Vec<u8> {
    let mut text = text.to_vec();
    for edit in 0..count {
        let at = rng.usize(..text.len());
        match edit % 3 {
            0 => text[at] = if text[at] == b'A' { b'C' } else { b'A' },
            1 => text.insert(at, b"ACGT"[rng.usize(..4)]),
            _ => _ = text.remove(at),
        }
    }
    text
}
