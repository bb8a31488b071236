# The programs. build/git-remote-branchly is src/cli/remote/, build/branchly is main.cpp with serve/, sync/ and
# transfer/, and each takes what it needs from the rest of src/cli/ and from src/base/.

# PostgreSQL's own bindir is often not on PATH, where git looks for its helpers.
PROGRAM_DIR ?= /usr/local/bin

CLI_SOURCES := $(call find_files,src/cli,*.cpp)
REMOTE_SOURCES := $(filter src/cli/remote/%,$(CLI_SOURCES))
CLI_LIBRARY_SOURCES := $(filter-out src/cli/main.cpp src/cli/report.cpp $(REMOTE_SOURCES),$(CLI_SOURCES))
CLI_LIBRARY_OBJECTS := $(call joined,release,$(CLI_LIBRARY_SOURCES)) build/release/src/cli/report.o
REMOTE_OBJECTS := $(call joined,release,$(REMOTE_SOURCES))
CLI_PROGRAMS := build/branchly build/git-remote-branchly
CLI_LIBS = -L$(libdir) -Wl,--as-needed -lpq -lcurl -lmicrohttpd -lcrypto -lz -pthread
CLI_FLAGS = -isystem $(includedir) -DBRANCHLY_VERSION='"$(EXTENSION_VERSION)"'

build/release/src/cli/%.o: private OBJECT_FLAGS += $(CLI_FLAGS)
$(CLI_LIBRARY_OBJECTS) $(REMOTE_OBJECTS) build/release/src/cli/main.o: build/postgresql.flags
$(eval $(call precompile,release,standard_headers,$(CLI_LIBRARY_OBJECTS) $(REMOTE_OBJECTS)))
lint-tidy: TIDY_FLAGS += $(CLI_FLAGS)
# Optimising the option parser would triple its time to compile.
build/release/src/cli/main.o: private OBJECT_FLAGS += -O0 -g0 -U_FORTIFY_SOURCE
build/release/src/cli/main.o: branchly.control
# The assembler puts these into the program.
$(filter build/release/src/cli/pages/%,$(CLI_LIBRARY_OBJECTS)): $(wildcard src/cli/pages/templates/*)

$(eval $(call record,build/release/cli.list,$(CLI_LIBRARY_OBJECTS) $(REMOTE_OBJECTS)))
build/release/cli.a: $(CLI_LIBRARY_OBJECTS) $(call joined,release,$(wildcard src/base/*.cpp)) build/release/cli.list
	$(call step,AR) rm -f $@ && $(AR) crsT $@ $(filter %.o,$^)

build/branchly: build/release/src/cli/main.o
build/git-remote-branchly: $(REMOTE_OBJECTS)
$(CLI_PROGRAMS): build/release/cli.a
	$(call step,LINK) $(CXX) $(filter %.o,$^) build/release/cli.a $(LDFLAGS) $(CLI_LIBS) -o $@

ifneq ($(WITH_PROGRAMS),no)
all: $(CLI_PROGRAMS)
install: install-programs
endif

.PHONY: install-programs uninstall-programs
install-programs: $(CLI_PROGRAMS)
	$(MKDIR_P) '$(DESTDIR)$(PROGRAM_DIR)'
	$(INSTALL_PROGRAM) $(CLI_PROGRAMS) '$(DESTDIR)$(PROGRAM_DIR)/'

uninstall: uninstall-programs
uninstall-programs:
	rm -f $(foreach program,$(notdir $(CLI_PROGRAMS)),'$(DESTDIR)$(PROGRAM_DIR)/$(program)')
