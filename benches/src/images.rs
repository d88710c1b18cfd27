//! Saved images, beside building again.

use crate::abi::{Catalog, DEFAULTS, Fragment, Index, Options, Texts};
use crate::inputs::Inputs;
use crate::measure::{duration, figure, seconds, table};
use fastrand::Rng;

const TRUSTING: Options = Options { flags: 2, ..DEFAULTS };
const MIN_LEN: usize = 31;

/// The times are those of a build, a checked and a trusted load, and of queries on a built and a loaded handle.
fn row(name: &str, heap: usize, image: &[u64], times: [f64; 5]) {
    let sizes = [heap, size_of_val(image)].map(|bytes| figure(bytes as f64 / 1e6) + " MB");
    println!("| {name} | {} | {} |", sizes.join(" | "), times.map(duration).join(" | "));
}

pub fn saved(inputs: &Inputs) {
    let ((name, letters), mut rng) = (&inputs.real[0], Rng::with_seed(1));
    let (n, texts) = (letters.len(), Texts::new([&letters[..]]));
    let columns = ["", "Heap", "Image", "Build", "Checked load", "Trusted load", "Queries, built", "Queries, loaded"];
    table(&format!("Images of {name}, with 100,000 IPM queries or counts"), &columns);
    let starts: Vec<_> = (0..100_000).map(|_| rng.usize(..n - 20_000)).collect();

    let built = Index::new(&[letters], DEFAULTS);
    let image = built.save();
    let loaded = Index::load(&image, &texts, DEFAULTS);
    let ipm = |index: &Index| -> usize {
        starts.iter().map(|&at| index.ipm(Fragment(0, at + 99, 10_000), Fragment(0, at, 20_000)).count).sum()
    };
    assert_eq!(ipm(&built), ipm(&loaded));
    let [checked, trusted] = [DEFAULTS, TRUSTING].map(|options| seconds(|| Index::load(&image, &texts, options)));
    let build = seconds(|| Index::new(&[letters], DEFAULTS));
    row("index", built.bytes(), &image, [build, checked, trusted, seconds(|| ipm(&built)), seconds(|| ipm(&loaded))]);

    let built = Catalog::new(&texts, MIN_LEN, DEFAULTS);
    let (image, patterns) = (built.save(), Texts::new(starts.iter().map(|&at| &letters[at..at + 32])));
    let loaded = Catalog::load(&image, &texts, DEFAULTS);
    assert!(built.count(&patterns, DEFAULTS) == loaded.count(&patterns, DEFAULTS));
    let [checked, trusted] = [DEFAULTS, TRUSTING].map(|options| seconds(|| Catalog::load(&image, &texts, options)));
    let [on_built, on_loaded] = [&built, &loaded].map(|catalog| seconds(|| catalog.count(&patterns, DEFAULTS)));
    let build = seconds(|| Catalog::new(&texts, MIN_LEN, DEFAULTS));
    row(&format!("catalog, min_len {MIN_LEN}"), built.bytes(), &image, [build, checked, trusted, on_built, on_loaded]);
}
