# The extension: its library and its SQL scripts. PGXS installs them.

EXTENSION := branchly
EXTENSION_VERSION := $(shell sed -n "s/^default_version *= *'\(.*\)'.*/\1/p" $(wildcard branchly.control) </dev/null)
INSTALL_SQL := build/branchly--$(EXTENSION_VERSION).sql
LIBRARY := build/release/branchly

MODULES := $(LIBRARY)
DATA := $(wildcard sql/released/branchly--*.sql sql/upgrade/branchly--*.sql)
DATA_built := $(INSTALL_SQL)
EXTRA_CLEAN := build
REGRESS := $(basename $(notdir $(sort $(wildcard sql/*.sql))))
REGRESS_OPTS := --load-extension=branchly --encoding=UTF8 --no-locale --outputdir=build/regress

# Nothing here gains from being inlined by the JIT, so no bitcode is built.
override with_llvm := no

PGXS := $(shell $(PG_CONFIG) --pgxs)
ifeq ($(wildcard $(PGXS)),)
$(error PostgreSQL's build files were not found; run "scripts/install-packages build" or set PG_CONFIG)
endif
include $(PGXS)

# PGXS names the tools that built the server, perhaps on another machine.
$(if $(shell command -v $(firstword $(CXX))),,$(eval CXX := g++))
$(if $(shell command -v $(firstword $(AR))),,$(eval AR := ar))

PG_INCLUDES := -isystem $(includedir_server)
# What includes PostgreSQL's headers depends on this. The engine does not, and is kept when PG_CONFIG changes.
$(eval $(call record,build/postgresql.flags,$(PG_INCLUDES)))
SERVER_SOURCES := $(call find_files,src/pg src/api,*.cpp)
SERVER_OBJECTS := $(call joined,release,$(SERVER_SOURCES))
LIBRARY_OBJECTS := $(call joined,release,$(ENGINE_SOURCES)) $(SERVER_OBJECTS)
SQL_PARTS := $(sort $(wildcard sql/extension/*.sql))

$(SERVER_OBJECTS): build/postgresql.flags
# PostgreSQL's inline functions assume the last two.
$(SERVER_OBJECTS): private OBJECT_FLAGS += $(PG_INCLUDES) -fno-strict-aliasing -fwrapv
# Clang refuses headers that were precompiled without -fwrapv.
ifeq ($(findstring clang,$(shell $(CXX) --version)),)
$(eval $(call precompile,release,standard_headers,$(SERVER_OBJECTS)))
endif

# Links a library for the server to load.
AS_MODULE := -shared -Wl,--version-script=src/exports.map
$(eval $(call record,$(LIBRARY).list,$(LIBRARY_OBJECTS)))
$(LIBRARY)$(DLSUFFIX): $(LIBRARY_OBJECTS) $(LIBRARY).list src/exports.map
	$(call step,LINK) $(CXX) $(AS_MODULE) $(LIBRARY_OBJECTS) $(LDFLAGS) $(LDFLAGS_SL) $(ENGINE_LIBS) -o $@

$(eval $(call record,build/sql.list,$(SQL_PARTS)))
$(INSTALL_SQL): $(SQL_PARTS) build/sql.list
	$(call step,SQL) awk 'FNR == 1 && NR > 1 { print "" } { print }' $(SQL_PARTS) </dev/null >$@

installcheck: | build/regress
build/regress:
	@mkdir -p $@

# The extension alone, for a database server that needs neither the programs nor their libraries.
.PHONY: extension install-extension
extension: $(LIBRARY)$(DLSUFFIX) $(INSTALL_SQL)
install-extension: extension
	@$(MAKE) --no-print-directory install WITH_PROGRAMS=no

# PGXS would look for the library under its path in build/.
.PHONY: uninstall-library
uninstall: uninstall-library
uninstall-library:
	rm -f '$(DESTDIR)$(pkglibdir)/branchly$(DLSUFFIX)'

# An installation under build/stage, from which private clusters load the extension.
.PHONY: stage
stage: all
	@rm -rf build/stage
	@$(MAKE) -s --no-print-directory install DESTDIR=build/stage

.PHONY: dev dev-stop
dev: stage
	@scripts/dev start

dev-stop:
	@scripts/dev stop
