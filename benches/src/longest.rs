//! The longest common substring of texts that share little, where no long match lets a stream skip.

use crate::inputs::{self, Inputs, corpus_file};
use crate::measure::{race, races, seconds};
use crate::oracle::Oracle;
use crate::streams;

const MB: usize = 1_000_000;

pub fn unrelated(inputs: &Inputs) {
    races("`longest` on unrelated texts");
    print_rows("1 MB of random bytes each", &inputs::random_bytes(MB, 1), &inputs::random_bytes(MB, 2));
    if inputs.is_custom {
        let [first, last] = &inputs.versions;
        for len in [1, 4] {
            let case = format!("{len} MB each: the first file's start, the last one's end");
            print_rows(&case, &first[..len * MB], &last[last.len() - len * MB..]);
        }
        return;
    }
    let (english, foldoc) = (&inputs.real[1].1, corpus_file("foldoc"));
    print_rows("1 MB each of two parts of English", &english[5 * MB..][..MB], &english[30 * MB..][..MB]);
    for len in [1, 4] {
        let case = format!("{len} MB each of English and FOLDOC, both indented");
        print_rows(&case, &english[5 * MB..][..len * MB], &foldoc[MB..][..len * MB]);
    }
    print_rows("4 MB each of English and Linux headers", &english[5 * MB..][..4 * MB], &inputs.versions[0][..4 * MB]);
}

fn print_rows(case: &str, reference: &[u8], query: &[u8]) {
    let oracle = Oracle::new(&[reference], query);
    for (limit_name, memory_limit) in [("default limit", 0), ("1 GiB", 1 << 30)] {
        let mut found = Vec::new();
        let ours = seconds(|| found = streams::longest(reference, query, memory_limit));
        oracle.check_longest(&found);
        let len = found.first().map_or(0, |longest| longest.len);
        race(&format!("{case} ({len} letters), {limit_name}"), ours, "libsais", oracle.libsais);
    }
}
