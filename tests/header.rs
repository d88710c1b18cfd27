//! The committed header is the one that the source generates.

use std::path::Path;

#[test]
fn the_header_is_fresh() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let config = cbindgen::Config::from_file(root.join("cbindgen.toml")).unwrap();
    let mut builder = cbindgen::Builder::new().with_config(config);
    for source in ["results.rs", "index/fragment.rs", "ffi/mod.rs"] {
        builder = builder.with_src(root.join("src").join(source));
    }
    let (mut fresh, path) = (Vec::new(), root.join("include/pilaster.h"));
    builder.generate().unwrap().write(&mut fresh);
    if std::env::var_os("PILASTER_WRITE_HEADER").is_some() {
        std::fs::write(&path, &fresh).unwrap();
    }
    assert!(std::fs::read(path).unwrap() == fresh, "include/pilaster.h is stale: run `make header`");
}
