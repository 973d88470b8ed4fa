# Builds and installs the C library and the program. See docs/install.md.

PREFIX ?= /usr/local
BINDIR = $(PREFIX)/bin
LIBDIR = $(PREFIX)/lib
INCLUDEDIR = $(PREFIX)/include
DATADIR = $(PREFIX)/share
MANDIR = $(DATADIR)/man

PROFILE = release
BUILD = target/make/$(PROFILE)
IPASIR_DIR = target/ipasir/satcore
IPAMIR_DIR = target/ipamir/satcore

CARGO ?= cargo
OBJCOPY ?= objcopy
# Cargo does not build in target/ itself, or programs linked against target/release would ask for a soname that is not there.
CARGO_TARGET_DIR ?= $(BUILD)/cargo

ifneq ($(words $(BUILD)),1)
$(error make cannot build in a directory with a space in its name: $(BUILD))
endif

version := $(shell sed -n '/^version = /{s/.*"\(.*\)"/\1/p;q;}' Cargo.toml)
# Raise the number when a change breaks the ABI, that is, when a line has to leave tests/c/abi.txt.
soname := libsatcore.so.0
system_libraries := -lpthread -ldl -lm
headers := $(patsubst include/%,%,$(shell find include -type f))
# Make decides what is stale, not cargo, so that `sudo make install` after `make` needs no cargo.
sources := Makefile Cargo.toml Cargo.lock build.rs c-library/Cargo.toml $(shell find src c-library -name '*.rs')

cargo_flags = --locked --profile $(PROFILE) --target-dir "$(CARGO_TARGET_DIR)" --no-default-features
cargo_output = $(CARGO_TARGET_DIR)/$(patsubst dev,debug,$(PROFILE))
cmake_directory = $(LIBDIR)/cmake/satcore
fill_in = sed -e 's|@VERSION@|$(version)|' \
	-e 's|@SYSTEM_LIBRARIES@|$(system_libraries)|' -e 's|@PREFIX@|$(PREFIX)|' \
	-e 's|@LIBDIR@|$(LIBDIR)|' -e 's|@INCLUDEDIR@|$(INCLUDEDIR)|' -e 's|dir=$(PREFIX)/|dir=$${prefix}/|' \
	-e "s|@LIBDIR_TO_INCLUDEDIR@|$$(realpath -ms --relative-to="$(LIBDIR)" "$(INCLUDEDIR)")|"

.PHONY: all library program ipasir ipamir install install-library install-program uninstall clean
.DELETE_ON_ERROR:

all: library program
library: $(BUILD)/libsatcore.a
program: $(BUILD)/support/satcore.1

# The archive holds one object, in which only the symbols of the C ABI are global. Otherwise its copy of Rust's
# standard library would clash with that of any other Rust archive in the same program. Section groups are dissolved
# because the linker merges them by name, local or not. The ipasir_* and ipamir_* symbols are weak, since the
# program may hold another solver that defines them.
$(BUILD)/libsatcore.a: $(sources)
	$(CARGO) rustc $(cargo_flags) --package satcore-c-library -- -C link-arg=-Wl,-soname,$(soname)
	mkdir -p $(BUILD)
	install -m 755 "$(cargo_output)/libsatcore.so" $(BUILD)/$(soname)
	ln -sf $(soname) $(BUILD)/libsatcore.so
	$(LD) -r --force-group-allocation --whole-archive "$(cargo_output)/libsatcore.a" -o $(BUILD)/satcore.o
	$(OBJCOPY) --wildcard -G 'ipasir_*' -G 'ipamir_*' -G 'satcore_*' -R .llvmbc -R .llvmcmd $(BUILD)/satcore.o
	$(OBJCOPY) --wildcard -W 'ipasir_*' -W 'ipamir_*' $(BUILD)/satcore.o
	rm -f $@
	$(AR) rcs $@ $(BUILD)/satcore.o
	rm $(BUILD)/satcore.o

$(BUILD)/satcore: $(sources)
	$(CARGO) build $(cargo_flags) --package satcore --features cli --bin satcore
	install -D -m 755 "$(cargo_output)/satcore" $@

$(BUILD)/support/satcore.1: $(BUILD)/satcore
	rm -rf $(@D)
	$< support-files $(@D)

# The IPASIR and IPAMIR repositories lay a solver's directory out alike, and run make in it.
ipasir: solver_directory = $(IPASIR_DIR)
ipamir: solver_directory = $(IPAMIR_DIR)
ipasir ipamir: library
	install -D -m 644 $(BUILD)/libsatcore.a "$(solver_directory)/lib$@satcore.a"
	echo '$(system_libraries)' >"$(solver_directory)/LIBS"
	echo 'all clean:' >"$(solver_directory)/makefile"

install: install-library install-program

install-library: library
	install -D -m 644 $(BUILD)/libsatcore.a "$(DESTDIR)$(LIBDIR)/libsatcore.a"
	install -m 755 $(BUILD)/$(soname) "$(DESTDIR)$(LIBDIR)/libsatcore.so.$(version)"
	ln -sf libsatcore.so.$(version) "$(DESTDIR)$(LIBDIR)/$(soname)"
	ln -sf $(soname) "$(DESTDIR)$(LIBDIR)/libsatcore.so"
	for header in $(headers); do \
		install -D -m 644 include/$$header "$(DESTDIR)$(INCLUDEDIR)/$$header" || exit; \
	done
	$(fill_in) packaging/satcore.pc.in \
		| install -D -m 644 /dev/stdin "$(DESTDIR)$(LIBDIR)/pkgconfig/satcore.pc"
	for file in satcore-config.cmake satcore-config-version.cmake; do \
		$(fill_in) packaging/$$file.in \
			| install -D -m 644 /dev/stdin "$(DESTDIR)$(cmake_directory)/$$file" || exit; \
	done
	install -m 644 packaging/satcore-targets.cmake "$(DESTDIR)$(cmake_directory)"

install-program: program
	install -D -m 755 $(BUILD)/satcore "$(DESTDIR)$(BINDIR)/satcore"
	install -D -m 644 -t "$(DESTDIR)$(MANDIR)/man1" $(BUILD)/support/*.1
	install -D -m 644 $(BUILD)/support/satcore.bash "$(DESTDIR)$(DATADIR)/bash-completion/completions/satcore"
	install -D -m 644 $(BUILD)/support/_satcore "$(DESTDIR)$(DATADIR)/zsh/site-functions/_satcore"
	install -D -m 644 $(BUILD)/support/satcore.fish "$(DESTDIR)$(DATADIR)/fish/vendor_completions.d/satcore.fish"

uninstall:
	rm -f $(foreach file,libsatcore.a libsatcore.so $(soname) libsatcore.so.$(version) pkgconfig/satcore.pc, \
		"$(DESTDIR)$(LIBDIR)/$(file)")
	rm -rf "$(DESTDIR)$(cmake_directory)"
	rm -f $(foreach header,$(headers),"$(DESTDIR)$(INCLUDEDIR)/$(header)")
	rm -f "$(DESTDIR)$(BINDIR)/satcore"
	rm -f "$(DESTDIR)$(MANDIR)/man1/satcore.1" "$(DESTDIR)$(MANDIR)/man1/"satcore-*.1
	rm -f $(foreach file,bash-completion/completions/satcore zsh/site-functions/_satcore \
		fish/vendor_completions.d/satcore.fish,"$(DESTDIR)$(DATADIR)/$(file)")

clean:
	rm -rf target/make target/ipasir target/ipamir
