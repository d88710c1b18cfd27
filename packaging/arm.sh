#!/bin/bash
# For `make test-arm`: the kernel tests, the stored images and the C tests on aarch64 Linux, under emulation.
# Needs gcc-aarch64-linux-gnu and qemu-user, and either `rustup target add aarch64-unknown-linux-gnu` or rust-src.
set -euo pipefail
cd "$(dirname "$0")/.."
triple=aarch64-unknown-linux-gnu
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-target}/arm QEMU_LD_PREFIX=/usr/aarch64-linux-gnu
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER=qemu-aarch64
flags=(--quiet --target $triple)
if [ ! -d "$(rustc --print target-libdir --target $triple)" ]; then
    export RUSTC_BOOTSTRAP=1
    flags+=(-Zbuild-std)
fi

cargo test "${flags[@]}" --lib --test images -- kernels:: released
built=$(realpath "$CARGO_TARGET_DIR/$triple/debug/deps")
for source in c-tests/*.c; do
    name=$(basename "$source" .c)
    # The emulator ignores RLIMIT_AS, and the other two would take many minutes.
    case $name in address_space | allocation | large) continue ;; esac
    echo "neon: $source"
    aarch64-linux-gnu-gcc -std=c99 -O1 -Wall -Wextra -Werror -pthread -Iinclude "$source" "$built/libpilaster.so" -ldl -o "$built/c-$name"
    PILASTER_KERNELS=neon qemu-aarch64 "$built/c-$name"
done
