# `make run` shows the library at work, and `make test` tests it.

CARGO ?= cargo
PYTHON ?= python3
CFLAGS ?= -O2
# These may hold spaces, so recipes quote them and rules avoid them.
TARGET := $(if $(filter /%,$(firstword $(CARGO_TARGET_DIR))),,$(CURDIR)/)$(or $(CARGO_TARGET_DIR),target)
TRIPLE := $(addsuffix /,$(CARGO_BUILD_TARGET))
RELEASE := $(TARGET)/$(TRIPLE)release
VENV := $(TARGET)/venv
KNOWN_LEVELS := avx512 avx2 neon portable
LEVELS := $(or $(PILASTER_KERNELS),$(KNOWN_LEVELS))
$(foreach level,$(filter-out $(KNOWN_LEVELS),$(LEVELS)),$(error there are no kernels "$(level)"; there are $(KNOWN_LEVELS)))

.PHONY: all library examples run levels python test test-python test-arm bench bench-command fuzz valgrind header clean

all: library

include packaging/install.mk

library:
	$(CARGO) build --release

compile = mkdir -p "$(RELEASE)/examples" && $(CC) -std=c99 -Wall -Wextra -Werror $(CFLAGS) -Iinclude examples/$1.c \
	-L"$(RELEASE)" -lpilaster -Wl,-rpath,'$$ORIGIN/..' -o "$(RELEASE)/examples/$1"

examples: $(addprefix target/release/examples/,tour shared_regions saved_catalog)

%/examples/tour: library
	@$(call compile,tour)
%/examples/shared_regions: library
	@$(call compile,shared_regions)
%/examples/saved_catalog: library
	@$(call compile,saved_catalog)

# It shows what the first of FILES shares with the others, from MIN_LEN letters up. FILES=--help says more.
# Without FILES it reads this project's sources, and also times some queries.
run: target/release/examples/tour
	@"$(RELEASE)/examples/tour" $(addprefix --min-len=,$(MIN_LEN)) $(or $(FILES),--benchmarks $$(find src include -type f | sort))

# Those of LEVELS that this processor has. It needs the Python package that `make python` installs.
present = for level in $(LEVELS); do \
	if [ "$$(PILASTER_KERNELS=$$level "$(VENV)/bin/python" -c 'import pilaster; print(pilaster.kernels())')" = $$level ]; \
	then echo $$level; else echo "Kernels: $$level is skipped, as this processor lacks it" >&2; fi; done
levels:
	@$(present)

test: test-python
	@levels=$$($(present)) && [ -n "$$levels" ] && for level in $$levels; do \
		echo "Kernels: $$level"; PILASTER_KERNELS=$$level $(CARGO) test --quiet || exit 1; \
	done

python:
	cmp -s pyproject.toml "$(VENV)/ready" || { $(PYTHON) -m venv "$(VENV)" && \
		"$(VENV)/bin/python" -m pip install --quiet --upgrade 'pip>=25.1' && \
		"$(VENV)/bin/python" -m pip install --quiet --group dev && cp pyproject.toml "$(VENV)/ready"; }
	CARGO_TARGET_DIR="$(TARGET)/python" PATH="$(VENV)/bin:$$PATH" \
		"$(VENV)/bin/python" -m pip install --quiet --no-build-isolation --no-deps --force-reinstall .

test-python: python
	"$(VENV)/bin/python" -m pytest --quiet

test-arm:
	packaging/arm.sh

# Needs libedlib-dev, and e-mem for a few rows. The peers are compiled for this very processor.
# The library is the ordinary release build.
# The index, the catalog, repeats and streams are also compared with those of the commit BASELINE, if git has it.
BASELINE ?= 4ecb506
bench: library
	[ -d "$(TARGET)/$(BASELINE)" ] || ! git cat-file -e $(BASELINE) 2> /dev/null || { \
		git archive --prefix=$(BASELINE)/ $(BASELINE) | tar -x -C "$(TARGET)" && cd "$(TARGET)/$(BASELINE)" && \
		$(CARGO) build --quiet --release --target-dir target; }
	$(if $(FILES),,benches/corpus.sh benches/data)
	PILASTER_BASELINE="$(TARGET)/$(BASELINE)/target/release/libpilaster.so" \
	PILASTER_LIBRARY_DIR="$(RELEASE)" RUSTFLAGS="-C target-cpu=native" $(CARGO) run --quiet --release \
		$$(grep -qs avx512bw /proc/cpuinfo && echo --features=avx512) \
		--manifest-path benches/Cargo.toml --target-dir "$(TARGET)/benches" -- $(addprefix --only=,$(ONLY)) $(FILES)

# Needs minimap2 and mummer.
bench-command: python
	benches/corpus.sh benches/data
	"$(VENV)/bin/python" benches/command_sequences.py
	"$(VENV)/bin/python" benches/command_documents.py

# Needs `cargo install cargo-fuzz`.
SECONDS_EACH ?= 600
fuzz:
	for family in $(or $(ONLY),index circular streams catalog strands repeats approximate searcher align checked_image trusted_image); do \
		$(CARGO) fuzz run --sanitizer none $$family -- -max_total_time=$(SECONDS_EACH) -max_len=400 -len_control=0 || exit 1; \
	done

# Valgrind knows no AVX-512.
valgrind: library
	for level in $(filter-out avx512 neon,$(LEVELS)); do \
		PILASTER_KERNELS=$$level PILASTER_LIBRARY="$(RELEASE)/libpilaster.so" \
		PILASTER_RUNNER="valgrind --quiet --error-exitcode=9 --leak-check=full" \
		$(CARGO) test --quiet --test c_programs the_c_tests_pass || exit 1; \
	done

header:
	PILASTER_WRITE_HEADER=1 $(CARGO) test --quiet --test header

clean:
	$(CARGO) clean
