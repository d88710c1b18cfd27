# `make run` shows the library at work, and `make test` tests it.

CARGO ?= cargo
CFLAGS ?= -O2
TARGET := $(abspath $(or $(CARGO_TARGET_DIR),target))
RELEASE := $(TARGET)/release
LEVELS := avx512 avx2 portable

.PHONY: all library run test bench header clean

all: library

library:
	$(CARGO) build --release

$(RELEASE)/examples/%: examples/%.c examples/map_file.h include/pilaster.h | library
	@mkdir -p $(@D)
	$(CC) -std=c99 -Wall -Wextra -Werror $(CFLAGS) -Iinclude $< -L"$(RELEASE)" -lpilaster -Wl,-rpath,"$(RELEASE)" -o $@

run: $(RELEASE)/examples/tour
	@$< $(or $(FILES),$$(find src include -type f | sort))

# A level that the processor lacks falls back to the next one.
test:
	for level in $(LEVELS); do PILASTER_KERNELS=$$level $(CARGO) test --quiet || exit 1; done

# The peers are compiled for this very processor. The library is the ordinary release build.
bench: library
	$(if $(FILES),,benches/corpus.sh benches/data)
	PILASTER_LIBRARY_DIR="$(RELEASE)" RUSTFLAGS="-C target-cpu=native" $(CARGO) run --quiet --release \
		$$(grep -qs avx512bw /proc/cpuinfo && echo --features=avx512) \
		--manifest-path benches/Cargo.toml --target-dir "$(TARGET)/benches" -- $(addprefix --only=,$(ONLY)) $(FILES)

header:
	PILASTER_WRITE_HEADER=1 $(CARGO) test --quiet --test header

clean:
	$(CARGO) clean
