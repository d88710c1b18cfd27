#!/bin/bash
# Fetches the benchmark inputs from Debian's packages into the directory given. Needs no root.
set -euo pipefail
export LC_ALL=C

if [ $# -ne 1 ]; then
    echo "usage: $0 DIRECTORY" >&2
    exit 2
fi
if ! command -v apt-get >/dev/null; then
    echo "$0: the inputs come from Debian's packages, and apt-get is missing" >&2
    exit 1
fi
mkdir -p "$1"
data=$(realpath "$1")
[ ! -e "$data/complete" ] || exit 0
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

# Unpacks a package into a directory of its name.
fetch() {
    apt-get download -qq "$1"
    dpkg-deb --extract "$1"_*.deb "$1"
}

# FASTA on standard input, its bare upper-case letters on standard output.
sequence() {
    awk '!/^>/ { sub(/\r$/, ""); printf "%s", toupper($0) }'
}

fetch smalt-examples
gzip -dc smalt-examples/usr/share/doc/smalt/test/data/hs37chrXtrunc.fa.gz | sequence >"$data/dna"

fetch dict-gcide
gzip -dc <dict-gcide/usr/share/dictd/gcide.dict.dz >"$data/english"

fetch ragout-examples
for strain in S.Aureus/references/COL S.Aureus/references/N315 E.Coli/references/MG1655-K12; do
    name=$data/$(basename "$strain")
    gzip -dc "ragout-examples/usr/share/doc/ragout/examples/$strain.fasta.gz" >"$name.fa"
    sequence <"$name.fa" >"$name"
done

# The headers of the three newest Linux 6.1 packages: one file per release, and all three in a row.
mapfile -t releases < <(apt-cache pkgnames linux-headers-6.1.0- | grep -E '[0-9]-common$' | sort -V | tail -n 3)
for i in 0 1 2; do
    fetch "${releases[i]}"
    find "${releases[i]}" -type f -name '*.h' | sort | xargs -d '\n' cat >"$data/version$i"
done
cat "$data"/version[012] >"$data/versions"
touch "$data/complete"
