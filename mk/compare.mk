# Programs that hold the optimised engine against git on any repository: test/compare/NAME.cpp gives
# build/compare/NAME.

COMPARE_SOURCES := $(call find_files,test/compare,*.cpp)
COMPARE_PROGRAMS := $(COMPARE_SOURCES:test/compare/%.cpp=build/compare/%)
COMPARE_SUPPORT := $(call objects,release,$(addprefix test/support/,git.cpp process.cpp temp_dir.cpp))

$(call objects,release,$(COMPARE_SOURCES)) $(COMPARE_SUPPORT): private OBJECT_FLAGS += -Itest -isystem $(includedir)

$(COMPARE_PROGRAMS): build/compare/%: build/release/test/compare/%.o $(COMPARE_SUPPORT) build/release/engine.a
	$(call step,LINK) $(CXX) $(filter %.o,$^) $(filter %.a,$^) $(COMPARE_LIBS) $(ENGINE_LIBS) -o $@

# These go through SQL. Integration tests run them all.
build/compare/history_compare build/compare/apply_replay: build/release/test/support/pg/connection.o
build/compare/history_compare build/compare/apply_replay: private COMPARE_LIBS := -lpq
build/release/test/support/pg/connection.o: private OBJECT_FLAGS += -Itest -isystem $(includedir)
build/integration-tests: | $(COMPARE_PROGRAMS)

.PHONY: compare
compare: $(COMPARE_PROGRAMS)
