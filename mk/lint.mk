# Formatting and linters, on the whole tree or on FILES="...". Versions of clang-format disagree, so the
# Clang tools are named by one that both Debian 12 and 13 have.

CODE_FOLDERS := src test bench examples clients
LINT_FILES := $(or $(FILES),$(call find_files,$(CODE_FOLDERS) scripts packaging .ci,*))
CXX_FILES := $(filter %.cpp %.hpp,$(LINT_FILES))
PYTHON_FILES := $(filter-out test/%,$(filter %.py,$(LINT_FILES)))
SHELL_FILES = $(sort $(filter %.sh,$(LINT_FILES)) \
  $(shell awk '/^$(HASH)!.*[ \/](ba)?sh$$/ { print FILENAME } { nextfile }' $(LINT_FILES) </dev/null))
HASH := \#

TIDY_FLAGS = $(LANGUAGE_FLAGS) -Itest $(PG_INCLUDES) -isystem $(includedir)
JAVASCRIPT_FILES := $(filter examples/config-editor/%.js clients/%.ts,$(LINT_FILES))
# `make test` runs these. The three that compile every source again take minutes, and are left to `make lint`.
QUICK_LINTERS := lint-format lint-layers lint-shell $(if $(PYTHON_FILES),lint-python) $(if $(JAVASCRIPT_FILES),lint-javascript)

.PHONY: format lint list-linters lint-format lint-layers lint-tidy lint-clang lint-lifetimes lint-shell lint-python
lint: lint-tidy lint-clang lint-lifetimes $(QUICK_LINTERS)

list-linters:
	@echo $(QUICK_LINTERS)

format:
	@$(if $(CXX_FILES),clang-format-19 -i $(CXX_FILES))

lint-format:
	@$(if $(CXX_FILES),clang-format-19 --dry-run --Werror $(CXX_FILES))

# Each source alone, which proves that it includes what it uses, and that Clang has no warning for it.
CHECKED_SOURCES := $(filter src/%.cpp,$(CXX_FILES))
CHECKED_MARKS := $(CHECKED_SOURCES:%.cpp=build/plain/%.checked)
$(eval $(call precompile,plain,standard_headers,$(CHECKED_MARKS)))
$(CHECKED_MARKS): build/plain/%.checked: %.cpp build/plain/flags
	@mkdir -p $(@D) && $(CXX_plain) $(COMPILE_FLAGS) $(FLAGS_plain) $(OBJECT_FLAGS) $(PG_INCLUDES) $(CLI_FLAGS) \
	  -fsyntax-only -MT $@ -MF $@.d $< && touch $@
lint-clang: $(CHECKED_MARKS)

lint-lifetimes:
	@scripts/check-lifetimes $(LANGUAGE_FLAGS) $(PG_INCLUDES) $(CLI_FLAGS)

lint-layers:
	@scripts/check-layers

lint-shell:
	@$(if $(SHELL_FILES),shellcheck --external-sources $(SHELL_FILES))

lint-python:
	@$(if $(PYTHON_FILES),MYPYPATH=clients/python mypy --strict --cache-dir=build/mypy $(PYTHON_FILES))

ifdef FILES
lint-tidy:
	@scripts/tidy $(CXX_FILES) -- $(TIDY_FLAGS)
else
# The sources of a folder, or of one of these whole trees, are checked together, and again only when they or their
# headers change. The largest come first, so that no core is left waiting at the end.
TIDY_TREES := test/integration/ src/git/ test/unit/ src/repo/ src/pg/ src/data/ src/api/
# test/lint/ holds mistakes on purpose.
TIDY_SOURCES := $(filter-out test/lint/%,$(filter %.cpp,$(CXX_FILES)))
TIDY_FOLDERS := $(sort $(dir $(filter-out $(addsuffix %,$(TIDY_TREES)),$(TIDY_SOURCES))))
lint-tidy: $(patsubst %,build/lint/%tidy,$(TIDY_TREES) $(TIDY_FOLDERS))

define tidy_together
$(call record,build/lint/$(1)list,$(2))
build/lint/$(1)tidy: $(2) build/lint/$(1)list .clang-tidy
	$$(call step,TIDY) scripts/tidy $(2) -- $$(TIDY_FLAGS)
	@printf '#include "%s"\n' $(2) | $$(CXX) -I. $$(TIDY_FLAGS) -MM -MP -MT $$@ -x c++ - >$$@.d
	@touch $$@
endef
$(foreach tree,$(TIDY_TREES),$(eval $(call tidy_together,$(tree),$(filter $(tree)%,$(TIDY_SOURCES)))))
$(foreach folder,$(TIDY_FOLDERS),$(eval $(call tidy_together,$(folder),$(sort $(wildcard $(folder)*.cpp)))))
endif
