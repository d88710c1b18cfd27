//! The committed header is the one that the source generates, and the source exports nothing without the panic guard.

mod guards;

use std::path::Path;

const MACROS: &str = concat!(
    "\n/** The version of this header. pilaster_version() gives the library's. */",
    "\n#define PILASTER_VERSION \"",
    env!("CARGO_PKG_VERSION"),
    "\"",
    "\n#define PILASTER_VERSION_MAJOR ",
    env!("CARGO_PKG_VERSION_MAJOR"),
    "\n#define PILASTER_VERSION_MINOR ",
    env!("CARGO_PKG_VERSION_MINOR"),
    "\n#define PILASTER_VERSION_PATCH ",
    env!("CARGO_PKG_VERSION_PATCH"),
    "\n\n/** In place of an offset: there is none. */",
    "\n#define PILASTER_NONE SIZE_MAX",
    "\n\n/** The defaults: pilaster_options options = PILASTER_OPTIONS_INIT; */",
    "\n#define PILASTER_OPTIONS_INIT {sizeof(pilaster_options), 0, 0, 0, 0, 0, NULL, NULL}",
);

/// Each heading, and the first declaration under it.
const SECTIONS: [(&str, &str); 14] = [
    ("Statuses and flags", "#define PILASTER_OK "),
    ("Handles, structs and callbacks", "typedef struct pilaster_catalog "),
    ("Version and errors", "*pilaster_version("),
    ("The index: queries inside a buffer", "pilaster_status pilaster_index_build("),
    ("Searches and periods on an index", "pilaster_status pilaster_find("),
    ("Circular matching", "pilaster_status pilaster_cpm("),
    ("The catalog: what queries share with references", "pilaster_status pilaster_catalog_build("),
    ("The copies in a corpus", "pilaster_status pilaster_repeats("),
    ("Streams: what passing letters share with references", "pilaster_status pilaster_matcher_maximal("),
    ("Approximate search for one pattern", "pilaster_status pilaster_search_hamming("),
    ("The searcher: many patterns", "pilaster_status pilaster_searcher_new("),
    ("Alignments", "pilaster_status pilaster_align("),
    ("Saved images", "pilaster_status pilaster_index_save("),
    ("Collecting matches without a callback of your own", "pilaster_status pilaster_collector_new("),
];

/// The text of every Rust file in and below a folder.
fn sources(folder: &Path) -> Vec<String> {
    let mut texts = Vec::new();
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            texts.extend(sources(&path));
        } else if path.extension().is_some_and(|kind| kind == "rs") {
            texts.push(std::fs::read_to_string(path).unwrap());
        }
    }
    texts
}

/// The bindings use only what any Rust program may.
#[test]
fn nothing_public_is_hidden_from_the_manual() {
    let sources = sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"));
    assert!(!sources.is_empty() && !sources.iter().any(|text| text.contains("doc(hidden)")));
}

#[test]
fn the_header_is_fresh() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let unguarded = guards::unguarded_exports(&sources(&root.join("src")));
    assert!(unguarded.is_empty(), "{unguarded:?} must be one call of `guard` or `guard_or`: see src/ffi/guard.rs");
    let mut config = cbindgen::Config::from_file(root.join("cbindgen.toml")).unwrap();
    config.header = Some(include_str!("../src/ffi/preamble.txt").trim_end().into());
    config.autogen_warning = Some("/* Generated from src/ffi by cbindgen. Edit that, and run `make header`. */".into());
    (config.include_guard, config.cpp_compat, config.no_includes) = (Some("PILASTER_H".into()), true, true);
    (config.sys_includes, config.after_includes) = (vec!["stddef.h".into(), "stdint.h".into()], Some(MACROS.into()));
    let mut builder = cbindgen::Builder::new().with_config(config);
    for source in ["base/results.rs", "base/equalities.rs", "corpus/fragment.rs", "ffi/mod.rs"] {
        builder = builder.with_src(root.join("src").join(source));
    }
    let (mut fresh, path) = (Vec::new(), root.join("include/pilaster.h"));
    builder.generate().unwrap().write(&mut fresh);
    let mut fresh = String::from_utf8(fresh).unwrap();
    for (heading, declaration) in SECTIONS {
        let its_comment = fresh[..fresh.find(declaration).expect(declaration)].rfind("\n/**").unwrap();
        fresh.insert_str(its_comment, &format!("\n/* ======== {heading} ======== */\n"));
    }
    if std::env::var_os("PILASTER_WRITE_HEADER").is_some() {
        std::fs::write(&path, &fresh).unwrap();
    }
    assert!(std::fs::read_to_string(path).unwrap() == fresh, "include/pilaster.h is stale: run `make header`");
}
