//! Both strands and skipped letters in a catalog, against brute force.

use crate::common::folded::population;
use crate::common::indexed::Texts;
use crate::common::stranded::{Dna, bases, check_stranded, other_strand};
use crate::common::{gather, inputs, pick, property};
use fastrand::Rng;
use pilaster::{Catalog, Error, Options, Strands};

fn part(rng: &mut Rng, references: &[Vec<u8>]) -> Vec<u8> {
    let reference = &references[rng.usize(..references.len())];
    let rest = &reference[rng.usize(..=reference.len())..];
    let part = &rest[..rest.len().min(pick(rng, &[20, 100, 400]))];
    if rng.bool() { other_strand(part) } else { part.to_vec() }
}

#[test]
fn every_call_on_both_strands_and_between_skipped_letters() {
    property(300, |rng| {
        let symbols = if rng.u8(..4) == 0 { population(rng) } else { Texts::hard(rng).strings };
        let mut references = Vec::from_iter(symbols.iter().map(|string| bases(rng, &string[..string.len().min(2500)])));
        references.push(part(rng, &references));
        let queries = Vec::from_iter(
            (0..rng.usize(..5)).map(|parts| (0..=parts % 3).flat_map(|_| part(rng, &references)).collect::<Vec<_>>()),
        );
        let min_len = pick(rng, &[3, 8, 13, 20, 31, 60]);
        check_stranded(rng, &references, &queries, min_len);
    });
}

#[test]
fn many_batches_of_reads_and_a_query_in_many_pieces() {
    let rng = &mut Rng::with_seed(1);
    let symbols = inputs::random(rng, 100_000, 4);
    let genome = Vec::from_iter(symbols.iter().map(|&symbol| b"ACGT"[usize::from(symbol)]));
    let catalog = Catalog::build_with(&[(&genome).into()], 31, Strands::Both, "N".into(), Options::new()).unwrap();
    let turned = |(number, read): (usize, &[u8])| if number % 3 == 0 { read.to_vec() } else { other_strand(read) };
    let reads = Vec::from_iter(genome.chunks(100).enumerate().map(turned));
    let joined = [reads.join(&b'N')];
    for threads in [1, 3] {
        let mut heard = Vec::new();
        let mut listen = |done, total| {
            heard.push((done, total));
            std::ops::ControlFlow::Continue(())
        };
        let mut found = |queries: &[Vec<u8>]| {
            let options = Options::new().threads(threads).on_progress(&mut listen);
            gather(|sink| {
                catalog.maximal(&Dna::new(queries, 1).texts(), 0, options, |query, m| {
                    sink((query, m.start, m.len, m.text, m.offset))
                })
            })
        };
        let expected =
            |query, start, read: usize| (query, start as u64, 100, usize::from(!read.is_multiple_of(3)), 100 * read);
        assert!(found(&joined).into_iter().eq((0..1000).map(|read| expected(0, 101 * read, read))));
        assert!(found(&reads).into_iter().eq((0..1000).map(|read| expected(read, 0, read))));
        heard.retain(|&(_, total)| total == 100_000);
        assert!(heard.is_sorted() && heard.len() > 2 && heard.last() == Some(&(100_000, 100_000)));
    }
}

#[test]
fn letter_sizes_are_checked_even_if_every_letter_is_skipped() {
    let build = |skip| Catalog::build_with(&["NNNN".into()], 2, Strands::Both, skip, Options::new());
    assert!(matches!(build((&[78u16]).into()), Err(Error::LetterSize { name: "skip", .. })));
    let (catalog, mut count) = (build("N".into()).unwrap(), [9]);
    assert!(catalog.count(&[(&[78u16; 2]).into()], Options::new(), &mut count).is_err());
    catalog.count(&["NN".into()], Options::new(), &mut count).unwrap();
    assert_eq!(count, [0]);
}

#[test]
fn the_named_limit_serves_full_batches_with_a_match_at_every_letter() {
    let catalog = Catalog::build_with(&["A".into(), "T".into()], 1, Strands::Both, "".into(), Options::new()).unwrap();
    let (queries, go_on) = ([(&[b'A'; 300]).into(); 200], |_, _| std::ops::ControlFlow::Continue(()));
    for threads in [1, 2] {
        let within = |limit| catalog.maximal(&queries, 0, Options::new().threads(threads).memory_limit(limit), go_on);
        let Err(Error::Limit { needed, .. }) = within(1) else { panic!("one byte was enough") };
        assert_eq!(within(needed), Ok(()));
    }
}
