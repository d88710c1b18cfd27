//! Alignments, rotations and overlaps, against brute force.

use crate::common::aligned::{check_alignment, check_overlap, check_rotation, check_steps};
use crate::common::inputs::Spelled;
use crate::common::{inputs, pick, property};
use fastrand::Rng;
use pilaster::Equality;

/// Another string, or this one with edits, and perhaps a long piece more or less.
fn relative(rng: &mut Rng, string: &[u8]) -> Vec<u8> {
    let (len, edits, has_indels) =
        (rng.usize(..=string.len()) >> rng.u32(..6), rng.usize(..=string.len()) >> rng.u32(1..9), rng.u8(..4) > 0);
    let mut other = inputs::mutate(rng, string, edits, has_indels);
    let at = rng.usize(..=other.len());
    match rng.u8(..8) {
        0 => return inputs::hard(rng, len),
        1 => drop(other.splice(at..at, inputs::hard(rng, len))),
        2 => drop(other.drain(at..other.len().min(at + len))),
        _ => {}
    }
    other
}

fn some_k(rng: &mut Rng, len: usize) -> usize {
    if rng.bool() { usize::MAX } else { rng.usize(..=len) >> rng.u32(..6) }
}

#[test]
fn alignments() {
    property(900, |rng| {
        let len = rng.usize(..2500) >> rng.u32(..8);
        let a = inputs::hard(rng, len);
        let (b, size, k) = (relative(rng, &a), inputs::letter_size(rng), some_k(rng, len));
        let (a, b) = if rng.bool() { (a, b) } else { (b, a) };
        check_alignment(&a, &b, size, k, &[], rng.bool());
    });
}

/// One string has some letters, or whole runs, that match only by an equality.
#[test]
fn alignments_with_equalities() {
    property(900, |rng| {
        let len = rng.usize(..2500) >> rng.u32(..8);
        let pairs: Vec<_> = (0..rng.usize(1..6)).map(|_| (rng.u8(..4), rng.u8(..4))).collect();
        let a = inputs::hard(rng, len);
        let (mut b, size, k) = (relative(rng, &a), inputs::letter_size(rng), some_k(rng, len));
        let rarity = pick(rng, &[1, 2, 30]);
        for symbol in &mut b {
            let (own, other) = pick(rng, &pairs);
            if own == *symbol && rng.u8(..rarity) == 0 {
                *symbol = other;
            }
        }
        check_alignment(&a, &b, size, k, &pairs, rng.bool());
    });
}

/// A strip meets more letters than it has masks for. Letter 0 matches most others, on one side or on both.
#[test]
fn alignments_with_equalities_of_many_letters() {
    property(40, |rng| {
        let (size, letters) = pick(rng, &[(1, 256), (2, 900), (4, 3000), (8, 3000)]);
        let pair = |pattern_letter, text_letter| Equality { pattern_letter, text_letter };
        let mut pairs: Vec<_> = (0..letters).map(|own| pair(own, (own + 1) % letters)).collect();
        let sides = rng.u8(1..4);
        for other in (0..letters).filter(|other| other % 5 > 0) {
            pairs.extend((sides & 1 > 0).then_some(pair(0, other)));
            pairs.extend((sides & 2 > 0).then_some(pair(other, 0)));
        }
        let letter = |rng: &mut Rng| if rng.u8(..20) == 0 { 0 } else { rng.u64(..letters) };
        let a: Vec<_> = (0..rng.usize(..1800)).map(|_| letter(rng)).collect();
        let (mut b, rarity) = (Vec::new(), pick(rng, &[4, 9, 99]));
        for &own in &a {
            match rng.u8(..rarity) {
                0 => b.extend((0..rng.usize(..3)).map(|_| letter(rng))),
                _ => b.push((own + rng.u64(..2)) % letters),
            }
        }
        let mut table = vec![false; (letters * letters) as usize];
        pairs.iter().for_each(|pair| table[(pair.pattern_letter * letters + pair.text_letter) as usize] = true);
        let matches = |own: usize, other: usize| a[own] == b[other] || table[(a[own] * letters + b[other]) as usize];
        let [a, b] = [&a, &b].map(|string| Spelled::of_letters(string.iter().copied(), size));
        check_steps(a.text(), b.text(), usize::MAX, &pairs, rng.bool(), matches);
    });
}

#[test]
fn the_tables_of_equalities() {
    let codes = "A:A C:C G:G T:T U:T R:AG Y:CT S:CG W:AT K:GT M:AC B:CGT D:AGT H:ACT V:ACG N:ACGT";
    let codes: Vec<_> = codes.split(' ').map(|entry| (entry.as_bytes()[0], &entry[2..])).collect();
    let pair = |own: u8, other: u8| Equality { pattern_letter: own.into(), text_letter: other.into() };
    let mut iupac = Vec::new();
    for &(own, wide) in &codes {
        for &(other, _) in
            codes.iter().filter(|(other, narrow)| *other != own && narrow.chars().all(|base| wide.contains(base)))
        {
            iupac.extend([pair(own, other), pair(own, other | 32), pair(own | 32, other), pair(own | 32, other | 32)]);
        }
    }
    iupac.sort_unstable();
    assert_eq!(Equality::IUPAC, iupac);
    assert_eq!(
        Equality::IGNORE_CASE,
        (b'A'..=b'Z').chain(b'a'..=b'z').map(|own| pair(own, own ^ 32)).collect::<Vec<_>>()
    );
}

#[test]
fn rotations() {
    property(500, |rng| {
        let most = if rng.u8(..60) == 0 { 700 } else { 150 };
        let len = rng.usize(..most) >> rng.u32(..3);
        let (a, shift) = (inputs::hard(rng, len), rng.usize(..=len) >> pick(rng, &[0, 0, 9]));
        let (b, size, k) = (relative(rng, &inputs::rotate(&a, shift)), inputs::letter_size(rng), some_k(rng, len));
        let (a, b) = if rng.bool() { (a, b) } else { (b, a) };
        check_rotation(&a, &b, size, k, rng.bool());
    });
}

#[test]
fn overlaps() {
    property(900, |rng| {
        let [len, more] = [0; 2].map(|_| rng.usize(..2000) >> rng.u32(..8));
        let (a, start) = (inputs::hard(rng, len), rng.usize(..=len));
        let b = [relative(rng, &a[start..]), inputs::hard(rng, more)].concat();
        let penalty = pick(rng, &[1, 2, 3, 10, 10, usize::MAX]);
        check_overlap(&a, &b, inputs::letter_size(rng), penalty, rng.bool());
    });
}
