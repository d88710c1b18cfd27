//! Saved images: those of earlier releases, round trips, and damage.

mod common;

use common::images::{Handle, Image};
use common::indexed::Texts;
use common::{inputs, oracles, pick, property};
use pilaster::{Catalog, Error, Index, Options, Text};
use std::ops::ControlFlow;

/// A name, a letter size, a catalog's `min_len`, and the options.
type Stored = (&'static str, usize, Option<usize>, fn() -> Options<'static>);

/// The images in `tests/images`, which are never made again. A name begins with the version, and each line
/// of that version's text file is a text.
const RELEASED: [Stored; 9] = [
    ("1-index", 1, None, || Options::new().tau(64)),
    ("1-index-fast-find", 1, None, || Options::new().tau(16).seed(7).fast_find(true)),
    ("1-index-wide", 4, None, || Options::new().tau(32).fast_find(true)),
    ("1-catalog", 1, Some(20), || Options::new().seed(7)),
    ("1-catalog-short", 1, Some(3), Options::new),
    ("1-catalog-long", 8, Some(520), Options::new),
    ("1-catalog-wide", 2, Some(12), || Options::new().tau(16)),
    ("2-catalog", 1, Some(20), || Options::new().tau(16).seed(7)),
    ("2-catalog-wide", 4, Some(9), Options::new),
];

fn path(name: &str) -> String {
    format!("{}/tests/images/{name}", env!("CARGO_MANIFEST_DIR"))
}

fn stored(name: &str) -> Vec<u8> {
    std::fs::read(path(name)).unwrap()
}

fn released_texts(name: &str, letter_size: usize) -> Texts {
    let symbols =
        |line: &[u8]| line.iter().map(|letter| b"ACGT".iter().position(|base| base == letter).unwrap() as u8).collect();
    Texts::new(
        stored(&format!("{}-texts.txt", &name[..1])).split(|&byte| byte == b'\n').map(symbols).collect(),
        letter_size,
    )
}

#[test]
fn released_images_open_and_give_the_right_answers() {
    for (name, size, min_len, _) in RELEASED {
        let (texts, image) = (released_texts(name, size), Image::new(&stored(&format!("{name}.image"))));
        let handle = Handle::load(&image, &texts, min_len.is_some(), false).unwrap();
        property(60, |rng| match (&handle, texts.any(rng), min_len.unwrap_or(0)) {
            (Handle::Index(index), a, _) if a.len > 0 => {
                let (text, at) = texts.twin(rng, &texts.read(a)[..a.len.min(60)]);
                let (b, whole) = (texts.clip(text, at, isize::MAX), index.text(text).unwrap());
                assert_eq!(index.lce(a, b), Ok(oracles::common_prefix(texts.read(a), texts.read(b))));
                let first = oracles::occurrences(texts.read(a), texts.read(whole)).first().copied();
                assert_eq!(index.find(a, None, whole), Ok(first));
            }
            (Handle::Catalog(catalog), a, min_len) if a.len >= min_len => {
                let (pattern, mut count) = (&texts.read(a)[..pick(rng, &[min_len, a.len])], [0]);
                catalog.count(&[inputs::Spelled::new(pattern, size).text()], Options::new(), &mut count).unwrap();
                let expected: usize = texts.strings.iter().map(|text| oracles::occurrences(pattern, text).len()).sum();
                assert_eq!(count, [expected as u64], "{name}");
            }
            _ => {}
        });
    }
}

#[test]
fn the_released_image_with_strands_and_skipped_letters_opens() {
    let lines = stored("2-texts.txt");
    let references = Vec::from_iter(lines.split(|&byte| byte == b'\n').map(Text::from));
    let image = Image::new(&stored("2-catalog-strands.image"));
    let (catalog, mut counts) = (Catalog::load(image.bytes(), &references, Options::new()).unwrap(), [0; 3]);
    let patterns: [&[u8]; 3] = [b"CACA", b"TGTG", b"ACGA"];
    catalog.count(&patterns.map(Text::from), Options::new(), &mut counts).unwrap();
    let in_lines = oracles::occurrences(patterns[0], &lines).len() as u64;
    assert!(in_lines > 0 && counts == [in_lines, in_lines, 0], "{counts:?}");
    let built = Catalog::build_with(&references, 4, pilaster::Strands::Both, "G".into(), Options::new()).unwrap();
    assert!(Image::saved(|sink| built.save(sink)) == image);
}

/// If this fails, the format has changed and needs a new version. It also holds the kernel levels to one result.
#[test]
fn the_current_format_is_written_as_it_was_released() {
    for (name, size, min_len, options) in RELEASED {
        let texts = released_texts(name, size);
        let image = Handle::build(&texts, min_len, options().fast_count(name.starts_with('1'))).image();
        assert_eq!(image.bytes()[8].to_string(), name[..1]);
        if std::fs::read(path(&format!("{name}.image"))).ok().as_deref() != Some(image.bytes()) {
            let written = format!("{}/{name}.image", env!("CARGO_TARGET_TMPDIR"));
            std::fs::write(&written, image.bytes()).unwrap();
            panic!("{name} is not stored as it is written now, which is in {written}");
        }
    }
}

#[test]
fn what_is_loaded_answers_and_saves_as_what_was_built() {
    property(200, |rng| {
        let (texts, min_len) = (Texts::hard(rng), rng.bool().then(|| pick(rng, &[4, 9, 20, 64, 600])));
        let (seed, fast_find) = (rng.u64(..), rng.bool());
        let build = |threads| {
            Handle::build(&texts, min_len, Options::new().tau(16).seed(seed).fast_find(fast_find).threads(threads))
        };
        let (built, moved) = (build(1), Texts::new(texts.strings.clone(), texts.letter_size));
        let image = built.image();
        let loaded = Handle::load(&image, &moved, min_len.is_some(), rng.bool()).unwrap();
        assert!(loaded.image() == image && build(3).image() == image);
        assert_eq!(loaded.answers(&texts, seed), built.answers(&texts, seed));
    });
}

#[test]
fn a_catalog_with_many_tables_and_an_index_is_the_same_on_any_threads() {
    let rng = &mut fastrand::Rng::with_seed(1);
    let copies = inputs::periodic(rng, 1 << 19, 700);
    let texts = Texts::new(vec![copies.clone(), inputs::random(rng, 1 << 18, 4), copies], 1);
    let [one, many] =
        [1, 4].map(|threads| Handle::build(&texts, Some(20), Options::new().tau(32).threads(threads).fast_count(true)));
    let image = one.image();
    assert!(many.image() == image);
    assert_eq!(Handle::load(&image, &texts, true, false).unwrap().answers(&texts, 1), one.answers(&texts, 1));
}

fn refusal(image: &Image, texts: &Texts, is_catalog: bool, trust: bool) -> String {
    let error = Handle::load(image, texts, is_catalog, trust).err().expect("it is refused");
    assert!(error.is_about_image(), "{error}");
    error.to_string()
}

#[test]
fn every_truncation_and_every_flipped_byte_is_named_and_harmless() {
    for (name, size, is_catalog) in [("1-index-wide", 4, false), ("1-catalog", 1, true), ("2-catalog-wide", 4, true)] {
        let (texts, whole) = (released_texts(name, size), Image::new(&stored(&format!("{name}.image"))));
        for at in 0..whole.len {
            let mut image = whole.clone();
            image.len = at;
            assert!(
                [false, true].iter().all(|&trust| refusal(&image, &texts, is_catalog, trust).contains("cut short"))
            );
            image.len = whole.len;
            image.bytes_mut()[at] ^= 1 << (at / 8 % 8);
            assert!(refusal(&image, &texts, is_catalog, false).contains("is damaged"));
            if let Ok(handle) =
                Handle::load(&image, &texts, is_catalog, true).map_err(|error| assert!(error.is_about_image()))
            {
                (at % 4 == 0).then(|| handle.answers(&texts, at as u64));
            }
        }
    }
}

#[test]
fn saving_a_trusted_load_makes_good_neither_damage_nor_other_texts() {
    for (name, size, min_len, _) in RELEASED {
        let (texts, image) = (released_texts(name, size), Image::new(&stored(&format!("{name}.image"))));
        let is_catalog = min_len.is_some();
        let mut strings = texts.strings.clone();
        strings[0][5] ^= 1;
        let others = Texts::new(strings, size);
        let saved = Handle::load(&image, &others, is_catalog, true).expect(name).image();
        assert!(saved == image && refusal(&saved, &others, is_catalog, false).contains("of other texts"), "{name}");

        let mut loads = 0;
        for at in (0..image.len).rev().step_by(image.len / 50) {
            let mut damaged = image.clone();
            damaged.bytes_mut()[at] ^= 1;
            let Ok(handle) = Handle::load(&damaged, &texts, is_catalog, true) else { continue };
            assert!(refusal(&handle.image(), &texts, is_catalog, false).contains("is damaged"), "{name} at {at}");
            loads += 1;
        }
        assert!(loads > 10, "{name}");
    }
}

#[test]
fn a_refusal_names_its_cause() {
    let (texts, image) = (released_texts("1", 1), Image::new(&stored("1-index.image")));
    assert!(refusal(&image, &texts, true, true).contains("another kind: an index, not a catalog"));
    assert!(refusal(&Image::new(&[image.bytes(), &[0]].concat()), &texts, false, true).contains("after its end"));
    let mut newer = image.clone();
    newer.bytes_mut()[8] = 3;
    let checksum = twox_hash::XxHash3_64::oneshot(&newer.bytes()[..64]);
    newer.bytes_mut()[64..72].copy_from_slice(&checksum.to_le_bytes());
    assert!(refusal(&newer, &texts, false, true).contains("newer format than this library reads: its version is 3"));
    type Change = fn(&mut Texts);
    let changes: [(Change, _); 5] = [
        (|texts| texts.strings.push(vec![]), "the number of texts"),
        (|texts| texts.letter_size = 2, "letter_size is 2, not 1"),
        (|texts| texts.strings[0].push(0), "total len"),
        (|texts| texts.strings.swap(0, 1), "lengths differ"),
        (|texts| texts.strings[1][5] ^= 1, "from byte 0"),
    ];
    for (change, cause) in changes {
        let mut others = released_texts("1", 1);
        change(&mut others);
        let message = refusal(&image, &Texts::new(others.strings, others.letter_size), false, false);
        assert!(message.contains("of other texts") && message.contains(cause), "{message}");
    }
    let misaligned = Index::load(&image.bytes()[1..], &texts.texts(), Options::new());
    assert!(matches!(misaligned, Err(Error::Argument { name: "image", .. })));
}

#[test]
fn long_texts_are_checked_by_blocks_and_the_check_can_be_stopped() {
    let mut letters = vec![0u8; (1 << 25) + 9];
    fn halves(letters: &[u8]) -> [Text<'_>; 2] {
        [letters[..1000].into(), letters[1000..].into()]
    }
    let image = Image::saved(|sink| Catalog::build(&halves(&letters), 100, Options::new())?.save(sink));
    let stop = &mut |done, _| if done > 1 << 24 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
    assert_eq!(
        Catalog::load(image.bytes(), &halves(&letters), Options::new().on_progress(stop)).err(),
        Some(Error::Stopped)
    );
    letters[1 << 25] = 1;
    let error = Catalog::load(image.bytes(), &halves(&letters), Options::new()).unwrap_err();
    assert!(error.to_string().ends_with("from byte 33554432"), "{error}");
}
