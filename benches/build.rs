//! Links the shared library as it is shipped.

fn main() {
    let default = concat!(env!("CARGO_MANIFEST_DIR"), "/../target/release");
    let directory = std::env::var("PILASTER_LIBRARY_DIR").unwrap_or(default.into());
    println!("cargo::rerun-if-env-changed=PILASTER_LIBRARY_DIR");
    println!("cargo::rustc-link-search={directory}");
    println!("cargo::rustc-link-arg=-Wl,-rpath,{directory}");
}
