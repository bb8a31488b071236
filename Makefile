# Branchly: Git inside PostgreSQL. Everything generated goes under build/.
#
#   make && make install            build and install; PG_CONFIG and DESTDIR are honoured
#   make install-extension          the same without the two programs; `make extension` only builds it
#   make run, make stop             a private cluster with a short tour
#   make test                       every test, and the quick linters
#   make unit|regress|integration   one kind of test; see docs/testing.md
#   make deb, make dist             a Debian package and a PGXN archive; see docs/installing.md
#   make bench [REPO=path]          against git and libgit2; see docs/performance.md
#   make dev, make dev-stop         a scratch cluster with the current build
#   make format, make lint          the whole tree, or FILES="..."

PG_CONFIG ?= pg_config
export PG_CONFIG

.DEFAULT_GOAL := all

# A -j on the command line wins over this one. JOBS also reaches the makes and tests that scripts start.
ifeq ($(MAKELEVEL),0)
MAKEFLAGS += -j$(or $(JOBS),$(shell nproc 2>/dev/null || echo 2))
endif
ifneq ($(filter clean,$(MAKECMDGOALS)),)
.NOTPARALLEL:
endif

# These goals work before PostgreSQL is installed. Those that build call make again afterwards.
STANDALONE := run stop test bench clean

ifneq ($(filter-out $(STANDALONE),$(or $(MAKECMDGOALS),all)),)
include mk/compile.mk mk/extension.mk
include $(filter-out mk/compile.mk mk/extension.mk,$(sort $(wildcard mk/*.mk)))
else
clean:
	rm -rf build
endif

.PHONY: $(STANDALONE)

run:
	@scripts/run start

stop:
	@scripts/run stop

test:
	@scripts/test

bench:
	+@scripts/bench
