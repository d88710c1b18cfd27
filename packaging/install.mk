# `make install` and `make uninstall`. After a plain `make`, neither needs cargo, so they work under sudo.

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
OBJCOPY ?= objcopy
VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
# The ABI only grows, so this stays whatever the version.
SONAME := libpilaster.so.0

# It is built apart, as a library with a SONAME cannot be run from cargo's directory.
STAGE := $(TARGET)/install
LIB := $(if $(filter /%,$(firstword $(LIBDIR))),$(LIBDIR),$(PREFIX)/$(LIBDIR))
LIBRARIES := libpilaster.so.$(VERSION) $(SONAME) libpilaster.so libpilaster.a
HEADERS := pilaster.h pilaster.hpp
TEMPLATES := pkgconfig/pilaster.pc cmake/pilaster/pilaster-config.cmake cmake/pilaster/pilaster-config-version.cmake

.PHONY: install uninstall

# The archive becomes one object that shows only pilaster_ symbols, so that Rust's runtime in it
# cannot clash with another library's.
$(STAGE)/libpilaster.a: Cargo.toml Cargo.lock build.rs packaging/install.mk $(shell find src -name '*.rs')
	$(CARGO) rustc --release --lib --target-dir "$(STAGE)" -- \
		--remap-path-prefix=src=pilaster/src -C link-arg=-Wl,-soname,$(SONAME) --print native-static-libs="$(STAGE)/system-libs"
	$(LD) -r --gc-sections --force-group-allocation -o "$(STAGE)/pilaster.o" \
		$$(nm -D --defined-only "$(STAGE)/release/libpilaster.so" | sed 's/.* /-u /') "$(STAGE)/release/libpilaster.a"
	$(OBJCOPY) --wildcard --keep-global-symbol='pilaster_*' -R .llvmbc -R .llvmcmd --strip-unneeded "$(STAGE)/pilaster.o"
	rm -f $@ && $(AR) rcs $@ "$(STAGE)/pilaster.o"

all: $(STAGE)/libpilaster.a

# libgcc_s is left to the compiler, which picks the static one for a static program.
install: $(STAGE)/libpilaster.a
	install -d "$(DESTDIR)$(PREFIX)/include" "$(DESTDIR)$(LIB)/pkgconfig" "$(DESTDIR)$(LIB)/cmake/pilaster"
	install -m 644 $(addprefix include/,$(HEADERS)) "$(DESTDIR)$(PREFIX)/include"
	install -m 644 $< "$(DESTDIR)$(LIB)"
	install -m 755 "$(STAGE)/release/libpilaster.so" "$(DESTDIR)$(LIB)/libpilaster.so.$(VERSION)"
	ln -sf libpilaster.so.$(VERSION) "$(DESTDIR)$(LIB)/$(SONAME)"
	ln -sf $(SONAME) "$(DESTDIR)$(LIB)/libpilaster.so"
	for file in $(TEMPLATES); do \
		sed -e 's|@PREFIX@|$(PREFIX)|; s|@LIBDIR@|$(LIB)|; s|@VERSION@|$(VERSION)|; s|@SONAME@|$(SONAME)|' \
			-e "s|@SYSTEM_LIBS@|$$(sed 's/-lgcc_s //' "$(STAGE)/system-libs")|" \
			-e "s|@LIB_TO_INCLUDE@|$$(realpath -m --relative-to="$(DESTDIR)$(LIB)" "$(DESTDIR)$(PREFIX)/include")|" \
			packaging/$${file##*/}.in > "$(DESTDIR)$(LIB)/$$file" && chmod 644 "$(DESTDIR)$(LIB)/$$file" || exit 1; \
	done

uninstall:
	rm -f $(foreach file,$(HEADERS),"$(DESTDIR)$(PREFIX)/include/$(file)")
	rm -f $(foreach file,$(LIBRARIES) $(TEMPLATES),"$(DESTDIR)$(LIB)/$(file)")
	[ ! -d "$(DESTDIR)$(LIB)/cmake/pilaster" ] || rmdir "$(DESTDIR)$(LIB)/cmake/pilaster"
