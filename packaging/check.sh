#!/bin/bash
# Installs the committed project in every documented way, outside the checkout, and runs a query
# through each. Needs cmake, pkg-config, and the environment that `make test` makes.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
same() { [ "$1" = "$2" ] || { echo "expected '$2', got '$1'" >&2; exit 1; }; }
readme_block() { awk -v fence='```'"$1" '$0 == fence { inside = 1; next } inside && /^```/ { exit } inside' "$root/README.md"; }
expected=$(readme_block text)

# It checks the routes, so it skips the optimiser.
export CARGO_PROFILE_RELEASE_OPT_LEVEL=0 CARGO_TARGET_DIR=$scratch/built

echo "C: pkg-config and CMake"
place=(PREFIX="$scratch/prefix" LIBDIR="$scratch/prefix/lib64")
make -s -C "$root" install DESTDIR="$scratch/staged" "${place[@]}"
mv "staged$scratch/prefix" prefix
readelf -d prefix/lib64/libpilaster.so | grep 'SONAME.*libpilaster.so.0' > /dev/null
same "$(nm -g --defined-only prefix/lib64/libpilaster.a | grep ' [A-Za-z] ' | grep -vc ' pilaster_')" 0
readme_block c > query.c
export PKG_CONFIG_PATH=$scratch/prefix/lib64/pkgconfig
cc -Wall -Wextra -Werror query.c $(pkg-config --cflags --libs pilaster) -o shared
same "$(LD_LIBRARY_PATH=prefix/lib64 ./shared)" "$expected"
cc -Wall -Wextra -Werror -static query.c $(pkg-config --static --cflags --libs pilaster) -o static
same "$(./static)" "$expected"
cc "$root/c-tests/hosts/damaged.c" -Iprefix/include prefix/lib64/libpilaster.a -pthread -ldl -o damaged
same "$(./damaged 2>&1 && echo ended)" ended
cp "$root/packaging/consumer/CMakeLists.txt" "$root/examples/sort_suffixes.cpp" .
cmake -B build -Dpilaster_DIR="$scratch/prefix/lib64/cmake/pilaster" > /dev/null
cmake --build build > /dev/null
finds() {
    mkdir -p probe && rm -rf probe/build
    printf 'cmake_minimum_required(VERSION 3.19)\nproject(probe NONE)\n%s\nfind_package(pilaster %s)\n' "${2:-}" "$1" > probe/CMakeLists.txt
    cmake -S probe -B probe/build -Dpilaster_DIR="$scratch/prefix/lib64/cmake/pilaster" &> /dev/null && echo yes || echo no
}
same "$(finds '0.1...<99 REQUIRED static') $(finds '0.0.1...<0.1 REQUIRED') $(finds '0.0.1...0.0.9 REQUIRED')" "yes no no"
same "$(finds 'REQUIRED COMPONENTS other') $(finds REQUIRED 'set(CMAKE_SIZEOF_VOID_P 4)')" "no no"
same "$(build/shared)" "$expected"
same "$(build/component)" "$expected"
same "$(build/static)" "$expected"
same "$(printf 'b a' | build/sort_suffixes | cut -f1 | xargs)" "2 0"
make -s -C "$root" uninstall "${place[@]}"
same "$(find prefix ! -type d)" ""

echo "C: a moved installation, with LIBDIR at any depth"
for libdir in lib lib/x86_64-linux-gnu .; do
    make -s -C "$root" install PREFIX="$scratch/before" LIBDIR="$libdir" > /dev/null
    rm -rf "after it" && mv before "after it"
    eval "cc query.c $(PKG_CONFIG_PATH="$scratch/after it/$libdir/pkgconfig" pkg-config --define-prefix --cflags --libs pilaster) -o relocated"
    same "$(LD_LIBRARY_PATH="after it/$libdir" ./relocated)" "$expected"
done
make -s -C "$root" install PREFIX="$scratch/it's" LIBDIR=lib/deep > /dev/null
eval "cc query.c $(PKG_CONFIG_PATH="$scratch/it's/lib/deep/pkgconfig" pkg-config --cflags --libs pilaster) -o quoted"

echo "C: unusual places, from a clone whose path has a space"
git clone --quiet "$root" "a clone"
odd="$scratch/R&D #1"
mkdir -p "$odd/include" && chmod 2775 "$odd/include"
(
    export CARGO_BUILD_TARGET=$(rustc -vV | sed -n 's/^host: //p')
    unset CARGO_TARGET_DIR
    in_clone() { make -s -C "a clone" "$@" > /dev/null; }
    in_clone install prefix="$odd" libdir="$odd/lib64"
    in_clone install PREFIX=out
    in_clone install PREFIX='~/home' HOME="$scratch"
    in_clone run FILES=README.md
)
same "$(stat -c %a "$odd/include")" 2775
ls "a clone/out/lib/libpilaster.a" home/include/pilaster.h > /dev/null
eval "cc query.c $(PKG_CONFIG_PATH="$odd/lib64/pkgconfig" pkg-config --cflags --libs pilaster) -o odd"
same "$(LD_LIBRARY_PATH="$odd/lib64" ./odd)" "$expected"
mv home moved
same "$(PKG_CONFIG_PATH=$scratch/moved/lib/pkgconfig pkg-config --define-prefix --variable=libdir pilaster)" "$scratch/moved/lib"

echo "Python: a wheel, an sdist and a git URL"
(cd "$root" && export PATH="$root/target/venv/bin:$PATH" && maturin build --quiet --release --out "$scratch/wheels" &&
    maturin sdist --out "$scratch/wheels") 2> maturin.log || { cat maturin.log >&2; exit 1; }
python3 -m venv environment
printf '>chr\nTTTTGATTACAGGCATCCCC\n' > reference.fa
printf '@read\nAATGCCTGTAATCG\n+\nIIIIIIIIIIIIII\n' > reads.fq
printf '{"text": "a the same words"}\n{"text": "b: the same words"}\n' > pages.jsonl
cp "$root/examples/list_matches.py" .
for source in wheels/*-abi3-*.whl wheels/*.tar.gz "git+file://$root"; do
    environment/bin/pip install --quiet "$source"
    same "$(readme_block python | environment/bin/python -)" "4"
    same "$(environment/bin/pilaster match -q -l 10 reference.fa reads.fq | cut -f 1,3-6)" "$(printf 'read\t1\t13\t-\tchr')"
    same "$(environment/bin/python -m pilaster dedup -q -l 10 pages.jsonl | tail -n 1)" '{"text": "b:"}'
    same "$(environment/bin/python list_matches.py reference.fa reference.fa -l 20 | wc -l)" 3
    environment/bin/pip uninstall --quiet --yes pilaster
done

# OLDEST_PYTHON names an interpreter of the least version in pyproject.toml.
if [ -n "${OLDEST_PYTHON:-}" ]; then
    echo "Python: the lowest versions that the package declares"
    lowest() { awk "/^$1 =/,/]\$/" "$root/pyproject.toml" | grep -o '[a-z][a-z-]*>=[0-9.]*' | sed 's/>=/==/'; }
    "$OLDEST_PYTHON" -m venv oldest
    oldest/bin/pip install --quiet $(lowest requires) $(lowest dependencies) pytest biopython
    PATH=$scratch/oldest/bin:$PATH pip install --quiet --no-build-isolation --no-deps wheels/*.tar.gz
    oldest/bin/pytest --quiet -p no:cacheprovider "$root"/bindings/python/tests/test_{package,texts,command_files}.py
fi

echo "Rust: a packaged crate and a git URL"
cargo package --quiet --no-verify --allow-dirty --manifest-path "$root/Cargo.toml" --target-dir packaged
tar -xf packaged/package/pilaster-*.crate
for source in "--path $(echo "$scratch"/pilaster-*)" "--git file://$root"; do
    rm -rf user && cargo new --quiet --vcs none user
    { echo 'fn main() -> pilaster::Result<()> {' && readme_block rust && echo 'Ok(()) }'; } > user/src/main.rs
    same "$(cd user && cargo add --quiet pilaster $source && cargo run --quiet)" "4"
done
