# `make run` shows the library at work, and `make test` tests it.

CARGO ?= cargo
PYTHON ?= python3
CFLAGS ?= -O2
TARGET := $(abspath $(or $(CARGO_TARGET_DIR),target))
RELEASE := $(TARGET)/release
VENV := $(TARGET)/venv
LEVELS := avx512 avx2 portable

.PHONY: all library run test test-python bench fuzz valgrind header clean

all: library

include packaging/install.mk

library:
	$(CARGO) build --release

$(RELEASE)/examples/%: examples/%.c $(wildcard examples/*.h) include/pilaster.h | library
	@mkdir -p $(@D)
	$(CC) -std=c99 -Wall -Wextra -Werror $(CFLAGS) -Iinclude $< -L"$(RELEASE)" -lpilaster -Wl,-rpath,"$(RELEASE)" -o $@

# With two or more FILES it shows what the first shares with the others, from MIN_LEN letters up.
run: $(RELEASE)/examples/tour
	@$< $(addprefix --min-len=,$(MIN_LEN)) $(or $(FILES),$$(find src include -type f | sort))

# A level that the processor lacks falls back to the next one.
test: test-python
	for level in $(LEVELS); do PILASTER_KERNELS=$$level $(CARGO) test --quiet || exit 1; done

$(VENV)/ready: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(VENV)/bin/pip install --quiet --upgrade 'pip>=25.1'
	$(VENV)/bin/pip install --quiet --group dev
	touch $@

test-python: $(VENV)/ready
	CARGO_TARGET_DIR="$(TARGET)/python" PATH="$(VENV)/bin:$$PATH" \
		$(VENV)/bin/pip install --quiet --no-build-isolation --no-deps --force-reinstall .
	$(VENV)/bin/pytest --quiet

# Needs libedlib-dev, and e-mem for a few rows. The peers are compiled for this very processor.
# The library is the ordinary release build.
# The index is also compared with that of the commit BASELINE, if git has it.
BASELINE ?= 6bc5c8f
bench: library
	[ -d "$(TARGET)/$(BASELINE)" ] || ! git cat-file -e $(BASELINE) 2> /dev/null || { \
		git archive --prefix=$(BASELINE)/ $(BASELINE) | tar -x -C "$(TARGET)" && cd "$(TARGET)/$(BASELINE)" && \
		$(CARGO) build --quiet --release --target-dir target; }
	$(if $(FILES),,benches/corpus.sh benches/data)
	PILASTER_BASELINE="$(TARGET)/$(BASELINE)/target/release/libpilaster.so" \
	PILASTER_LIBRARY_DIR="$(RELEASE)" RUSTFLAGS="-C target-cpu=native" $(CARGO) run --quiet --release \
		$$(grep -qs avx512bw /proc/cpuinfo && echo --features=avx512) \
		--manifest-path benches/Cargo.toml --target-dir "$(TARGET)/benches" -- $(addprefix --only=,$(ONLY)) $(FILES)

# Needs `cargo install cargo-fuzz`.
SECONDS_EACH ?= 600
fuzz:
	for family in $(or $(ONLY),index circular streams catalog repeats approximate searcher align checked_image trusted_image); do \
		$(CARGO) fuzz run --sanitizer none $$family -- -max_total_time=$(SECONDS_EACH) -max_len=400 -len_control=0 || exit 1; \
	done

# Valgrind knows no AVX-512.
valgrind: library
	for level in $(filter-out avx512,$(LEVELS)); do \
		PILASTER_KERNELS=$$level PILASTER_LIBRARY="$(RELEASE)/libpilaster.so" \
		PILASTER_RUNNER="valgrind --quiet --error-exitcode=9 --leak-check=full" \
		$(CARGO) test --quiet --test c_programs the_c_tests_pass || exit 1; \
	done

header:
	PILASTER_WRITE_HEADER=1 $(CARGO) test --quiet --test header

clean:
	$(CARGO) clean
