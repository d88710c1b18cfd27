//! Compiles the programs of `c-tests/`, `examples/` and the README against the shared library that
//! cargo has just built, and runs them. `PILASTER_RUNNER` names a wrapper, such as valgrind, and
//! `PILASTER_LIBRARY` another build of the library.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const SCRATCH: &str = env!("CARGO_TARGET_TMPDIR");

/// These take over the allocator, limit the address space or read gigabytes, which a runner cannot bear.
const WITHOUT_RUNNER: [&str; 3] = ["allocation.c", "address_space.c", "large.c"];

fn library() -> PathBuf {
    let named = std::env::var_os("PILASTER_LIBRARY").map(|path| Path::new(ROOT).join(path));
    named.unwrap_or_else(|| std::env::current_exe().unwrap().with_file_name("libpilaster.so"))
}

fn compile(source: &Path) -> PathBuf {
    let is_cpp = source.extension().unwrap() == "cpp";
    let program = Path::new(SCRATCH).join(source.file_name().unwrap().to_str().unwrap().replace('.', "-"));
    let target = env!("PILASTER_TARGET");
    let mut build = cc::Build::new();
    build.target(target).host(target).opt_level(1).debug(true).cpp(is_cpp).cargo_metadata(false);
    build.std(if is_cpp { "c++17" } else { "c99" }).include(Path::new(ROOT).join("include"));
    let mut command = build.get_compiler().to_command();
    command
        .args(["-Wall", "-Wextra", "-Werror", "-pedantic", "-pthread"])
        .arg(source)
        .arg(library())
        .arg("-ldl")
        .arg("-o")
        .arg(&program);
    succeeded(command.output().unwrap());
    program
}

fn command(source: impl AsRef<Path>) -> Command {
    let runner = std::env::var("PILASTER_RUNNER").unwrap_or_default();
    let mut command = Command::new("env");
    command.args(runner.split_whitespace()).arg(compile(&Path::new(ROOT).join(source))).current_dir(ROOT);
    command
}

fn succeeded(output: Output) -> String {
    let (stdout, stderr) = (String::from_utf8_lossy(&output.stdout), String::from_utf8_lossy(&output.stderr));
    assert!(output.status.success() && stderr.is_empty(), "{}\n{stdout}{stderr}", output.status);
    stdout.into_owned()
}

fn scratch_file(name: &str, content: impl AsRef<[u8]>) -> PathBuf {
    let path = Path::new(SCRATCH).join(name);
    fs::write(&path, content).unwrap();
    path
}

#[test]
fn the_c_tests_pass() {
    let files = fs::read_dir(Path::new(ROOT).join("c-tests")).unwrap().map(|entry| entry.unwrap().path());
    let programs: Vec<_> =
        files.filter(|path| path.extension().is_some_and(|kind| kind == "c" || kind == "cpp")).collect();
    assert!(!programs.is_empty());
    let has_runner = std::env::var_os("PILASTER_RUNNER").is_some();
    for source in
        programs.into_iter().filter(|path| !has_runner || !WITHOUT_RUNNER.iter().any(|name| path.ends_with(name)))
    {
        eprintln!("{}", source.display());
        assert_eq!(succeeded(command(source).output().unwrap()), "");
    }
}

#[test]
fn the_readme_example_prints_what_the_readme_says() {
    let readme = fs::read_to_string(Path::new(ROOT).join("README.md")).unwrap();
    let block = |language: &str| readme.split(&format!("```{language}\n")).nth(1).unwrap().split("```").next().unwrap();
    assert_eq!(succeeded(command(scratch_file("readme.c", block("c"))).output().unwrap()), block("text"));
}

#[test]
fn the_tour_agrees_with_its_scans_and_explains_bad_files() {
    let tour = |files: &[&Path]| command("examples/tour.c").args(files).output().unwrap();
    let (source, tiny) = (Path::new("src/index/build.rs"), scratch_file("tiny", "a"));
    for files in [&[source, source][..], &[&tiny], &[&tiny, source]] {
        assert!(succeeded(tour(files)).contains("Circular"));
    }
    for (file, cause) in
        [(scratch_file("blank", ""), "is empty"), ("absent".into(), "No such file"), ("src".into(), "regular")]
    {
        let output = tour(&[&file]);
        assert!(!output.status.success() && String::from_utf8_lossy(&output.stderr).contains(cause), "{output:?}");
    }
}

#[test]
fn shared_regions_lists_what_its_input_shares_with_a_file() {
    let input = std::fs::File::open(scratch_file("input", b"my quick red fox")).unwrap();
    let mut regions = command("examples/shared_regions.c");
    let printed = succeeded(
        regions.arg(scratch_file("reference", b"the quick brown fox")).arg("4").stdin(input).output().unwrap(),
    );
    assert_eq!(printed, "2\t9\t3\n12\t16\t15\n");
}

#[test]
fn sort_suffixes_orders_the_words() {
    let input = std::fs::File::open(scratch_file("words", "to be or not to be")).unwrap();
    let printed = succeeded(command("examples/sort_suffixes.cpp").stdin(input).output().unwrap());
    assert_eq!(printed, "16\t0\tbe\n3\t2\tbe\n9\t0\tnot\n6\t0\tor\n13\t0\tto\n0\t5\tto\n");
}

#[test]
fn the_exported_symbols_are_the_pinned_ones_and_have_argument_tests() {
    let read = |name: &str| fs::read_to_string(Path::new(ROOT).join("c-tests").join(name)).unwrap();
    let (pinned, tested) = (read("abi.c"), read("arguments.c"));
    let declared = pinned
        .split("#define")
        .next()
        .unwrap()
        .lines()
        .filter_map(|line| line.split_once('(')?.0.rsplit([' ', '*']).next());
    let listing = succeeded(Command::new("nm").args(["-D", "--defined-only"]).arg(library()).output().unwrap());
    let exported: BTreeSet<_> = listing.lines().filter_map(|line| line.rsplit(' ').next()).collect();
    assert_eq!(exported, declared.collect());
    assert_eq!(exported.iter().find(|name| !tested.contains(&format!("{name}("))), None);
}
