//! The committed header is the one that the source generates.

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

#[test]
fn the_header_is_fresh() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut config = cbindgen::Config::from_file(root.join("cbindgen.toml")).unwrap();
    config.header = Some(include_str!("../src/ffi/preamble.txt").trim_end().into());
    config.autogen_warning = Some("/* Generated from src/ffi by cbindgen. Edit that, and run `make header`. */".into());
    (config.include_guard, config.cpp_compat, config.no_includes) = (Some("PILASTER_H".into()), true, true);
    (config.sys_includes, config.after_includes) = (vec!["stddef.h".into(), "stdint.h".into()], Some(MACROS.into()));
    let mut builder = cbindgen::Builder::new().with_config(config);
    for source in ["results.rs", "equalities.rs", "index/fragment.rs", "ffi/mod.rs"] {
        builder = builder.with_src(root.join("src").join(source));
    }
    let (mut fresh, path) = (Vec::new(), root.join("include/pilaster.h"));
    builder.generate().unwrap().write(&mut fresh);
    if std::env::var_os("PILASTER_WRITE_HEADER").is_some() {
        std::fs::write(&path, &fresh).unwrap();
    }
    assert!(std::fs::read(path).unwrap() == fresh, "include/pilaster.h is stale: run `make header`");
}
