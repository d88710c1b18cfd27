# `make install` and `make uninstall`. After a plain `make`, neither needs cargo, so they work under sudo.

# Each place has its GNU name too.
prefix ?= $(if $(filter file,$(origin PREFIX)),/usr/local,$(PREFIX))
PREFIX ?= $(prefix)
exec_prefix ?= $(prefix)
libdir ?= $(exec_prefix)/lib
LIBDIR ?= $(libdir)
includedir ?= $(prefix)/include
INCLUDEDIR ?= $(includedir)
OBJCOPY ?= objcopy
NM ?= nm
# The ABI only grows, so this stays whatever the version.
SONAME := libpilaster.so.0

# It is built apart, as a library with a SONAME cannot be run from cargo's directory.
STAGE := $(TARGET)/install/$(TRIPLE)release
space := $() $()
ARCHIVE := $(subst $(space),\ ,$(STAGE))/hidden.a

.PHONY: install uninstall

# The archive becomes one object that shows only pilaster_ symbols, so that Rust's runtime in it
# cannot clash with another library's. Every panic in that runtime is then ours: see src/ffi/hook.rs.
$(ARCHIVE): Cargo.toml Cargo.lock build.rs packaging/install.mk $(shell find src -name '*.rs')
	PILASTER_PRIVATE_RUNTIME=1 $(CARGO) rustc --release --lib --target-dir "$(TARGET)/install" -- \
		-C link-arg=-Wl,-soname,$(SONAME) --print native-static-libs="$(STAGE)/system-libs"
	$(LD) -r --gc-sections --force-group-allocation -o "$(STAGE)/pilaster.o" \
		$$($(NM) -D --defined-only "$(STAGE)/libpilaster.so" | sed 's/.* /-u /') "$(STAGE)/libpilaster.a"
	$(OBJCOPY) --wildcard --keep-global-symbol='pilaster_*' -R .llvmbc -R .llvmcmd --strip-unneeded "$(STAGE)/pilaster.o"
	rm -f "$@" && $(AR) rcs "$@" "$(STAGE)/pilaster.o"

all install: $(ARCHIVE)

quoted = '$(subst ','\'',$1)'
install uninstall:
	@packaging/install.sh $@ "$(STAGE)" $(SONAME) $(foreach place,DESTDIR PREFIX prefix LIBDIR INCLUDEDIR,$(call quoted,$($(place))))
