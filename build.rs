//! Tells the tests which target to compile their C programs for.

fn main() {
    let target = std::env::var("TARGET").expect("cargo sets TARGET");
    println!("cargo::rustc-env=PILASTER_TARGET={target}");
    println!("cargo::rerun-if-changed=build.rs");
}
