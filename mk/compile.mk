# How C++ is compiled. Each flavour keeps its objects in build/FLAVOUR/, laid out as the sources are.
# Flags for some objects only are added to OBJECT_FLAGS by pattern. V=1 shows the commands.

# $(call find_files,FOLDERS,NAME_PATTERN), at any depth.
find_files = $(sort $(if $(wildcard $(1)),$(shell find $(wildcard $(1)) -name node_modules -prune -o -type f -name '$(2)' -print)))
# $(call objects,FLAVOUR,SOURCES)
objects = $(patsubst %.cpp,build/$(1)/%.o,$(2))
# $(call joined,FLAVOUR,SOURCES): the same for whole folders, each of which is compiled as one unit. Most of a
# compiler's time goes on library templates, which a folder then pays for once. A source that has been edited since
# the first build is compiled apart, so that the next edit costs that file alone. JOIN=no sets every source apart.
joined = $(call objects,$(1),$(filter $(APART),$(2)) $(addsuffix joined.cpp,$(sort $(dir $(filter-out $(APART),$(2))))))
# Starts a recipe line: $(call step,WORD) COMMAND
step = @mkdir -p $(@D) && $(if $(V),set -x,printf '  %-5s %s\n' $(1) $@) &&

# Past 20 edited sources, as after a pull, joining them again is the cheaper way.
EDITED := $(shell mkdir -p build && cd build && { [ -e first-build ] || touch first-build; } && cd .. && \
  find src test -name '*.cpp' -newer build/first-build)
APART := $(if $(filter no,$(JOIN)),%,$(if $(word 21,$(EDITED)),$(shell touch build/first-build),$(EDITED)))

CCACHE ?= $(shell command -v ccache)
# What ccache needs in order to accept precompiled headers.
export CCACHE_SLOPPINESS := pch_defines,time_macros
export CCACHE_DEPEND := 1

# Clang builds the tests in half the time that GCC takes.
TEST_CXX ?= clang++
CXX_release = $(CXX)
CXX_sanitized = $(TEST_CXX)
CXX_plain = $(TEST_CXX)

WERROR ?= -Werror
LANGUAGE_FLAGS := -std=c++20 -Isrc
COMPILE_FLAGS := $(LANGUAGE_FLAGS) -Wall -Wextra $(WERROR) -pipe -MMD -MP

SANITIZERS := -fsanitize=address,undefined -fno-sanitize-recover=all
SANITIZER_EXEMPTIONS := -fsanitize-ignorelist=test/support/sanitizer_exemptions.txt
FLAGS_release = -O2 -g1 -fPIC -fvisibility=hidden -fvisibility-inlines-hidden -fstack-protector-strong \
  $(filter -D_FORTIFY_SOURCE%,$(CPPFLAGS)) $(PG_CXXFLAGS)
FLAGS_sanitized = -O0 -g1 -D_GLIBCXX_ASSERTIONS $(SANITIZERS)
FLAGS_plain = -O0 -g1
build/sanitized/%.o: private OBJECT_FLAGS += $(SANITIZER_EXEMPTIONS)

ENGINE_SOURCES := $(call find_files,src/base src/data src/storage src/git src/repo,*.cpp)
ENGINE_LIBS := -lcrypto -ldeflate -ldl -lyaml -lz

.PHONY: FORCE

# $(eval $(call record,FILE,TEXT)): FILE changes when TEXT does, so that depending on it notices a
# changed flag or a removed source.
define record
$(1): FORCE
	@mkdir -p $$(@D) && echo '$(2)' | cmp -s - $$@ || echo '$(2)' >$$@
endef

# Its text changes, and so it is compiled again, only when the folder's list of sources does.
build/joined/%.cpp: FORCE
	@mkdir -p $(@D) && printf '#include "%s"\n' $(filter-out $(APART),$(sort $(wildcard $*/*.cpp))) >$@.new && \
	  if cmp -s $@.new $@; then rm $@.new; else mv $@.new $@; fi
.PRECIOUS: build/joined/%.cpp

# $(call compile,FLAVOUR)
compile = $(call step,CXX) $(CCACHE) $(CXX_$(1)) $(COMPILE_FLAGS) $(FLAGS_$(1)) $(OBJECT_FLAGS) -c $< -o $@

# $(eval $(call flavour,NAME)): compiles with CXX_NAME and FLAGS_NAME, and gives build/NAME/engine.a.
define flavour
$(call record,build/$(1)/flags,$$(CXX_$(1)) $$(FLAGS_$(1)))
$(call record,build/$(1)/engine.list,$(call joined,$(1),$(ENGINE_SOURCES)))

build/$(1)/%.o: %.cpp build/$(1)/flags
	$$(call compile,$(1))

build/$(1)/%/joined.o: build/joined/%.cpp build/$(1)/flags
	$$(call compile,$(1)) -I.

# Either compiler takes NAME.gch in the place of a NAME that it is told to include.
build/$(1)/%.hpp.gch: mk/%.hpp build/$(1)/flags
	$$(call step,PCH) cp $$< $$(basename $$@) && $$(CXX_$(1)) $(LANGUAGE_FLAGS) $$(FLAGS_$(1)) \
	  $$(if $$(findstring clang,$$(CXX_$(1))),-fpch-instantiate-templates) -x c++-header $$(basename $$@) -o $$@

build/$(1)/engine.a: $(call joined,$(1),$(ENGINE_SOURCES)) build/$(1)/engine.list
	$$(call step,AR) rm -f $$@ && $$(AR) crsT $$@ $$(filter %.o,$$^)

endef

# $(eval $(call precompile,FLAVOUR,NAME,OBJECTS)): those objects start from mk/NAME.hpp, parsed once.
define precompile
$(3): build/$(1)/$(2).hpp.gch
$(3): private OBJECT_FLAGS += -include build/$(1)/$(2).hpp -Winvalid-pch
endef

$(foreach name,release sanitized plain,$(eval $(call flavour,$(name))))

$(foreach name,release sanitized,$(eval $(call precompile,$(name),standard_headers,$(call joined,$(name),$(ENGINE_SOURCES)))))

-include $(call find_files,build,*.d)
