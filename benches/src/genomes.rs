//! Simulated collections of genomes, grown from real ones, and their reads.

use fastrand::Rng;

pub const READ_LEN: usize = 150;

/// The mean distance between the variants that a genome adds to its parent's.
const PRIVATE_SPACING: usize = 3333;
const LONGEST_INDEL: usize = 12;
const RECOMBINED_LEN: usize = 50_000;

/// A copy with a variant in about one of every `spacing` letters. Nine in ten draw a letter anew, and the rest
/// are short insertions and deletions.
pub fn mutated(parent: &[u8], spacing: usize, rng: &mut Rng) -> Vec<u8> {
    let mut sites: Vec<_> = (0..parent.len() / spacing).map(|_| rng.usize(..parent.len())).collect();
    sites.sort_unstable();
    let (mut child, mut copied) = (Vec::with_capacity(parent.len()), 0);
    for site in sites {
        let (deleted, inserted) = match rng.usize(..20) {
            0 => (rng.usize(1..=LONGEST_INDEL), 0),
            1 => (0, rng.usize(1..=LONGEST_INDEL)),
            _ => (1, 1),
        };
        child.extend(&parent[copied.min(site)..site]);
        child.extend((0..inserted).map(|_| b"ACGT"[rng.usize(..4)]));
        copied = (site + deleted).clamp(copied, parent.len());
    }
    child.extend(&parent[copied..]);
    child
}

/// The founders and their descendants, `count` in all. Any earlier genome may be the parent of the next, and a
/// fifth of the children have one stretch from a second parent.
pub fn pangenome(founders: Vec<Vec<u8>>, count: usize, rng: &mut Rng) -> Vec<Vec<u8>> {
    let mut genomes = founders;
    for known in genomes.len()..count {
        let mut child = mutated(&genomes[rng.usize(..known)], PRIVATE_SPACING, rng);
        if rng.usize(..5) == 0 {
            let donor = &genomes[rng.usize(..known)];
            let common_len = donor.len().min(child.len());
            let start = rng.usize(..common_len);
            let end = common_len.min(start + RECOMBINED_LEN);
            child[start..end].copy_from_slice(&donor[start..end]);
        }
        genomes.push(child);
    }
    genomes
}

/// Reads in a row, with an error in about one letter of 100.
pub fn reads(genome: &[u8], count: usize, rng: &mut Rng) -> Vec<u8> {
    let misread: [_; 4] = std::array::from_fn(|_| mutated(genome, 100, rng));
    let sources = misread.iter().cycle().take(count);
    sources.flat_map(|source| &source[rng.usize(..=source.len() - READ_LEN)..][..READ_LEN]).copied().collect()
}
