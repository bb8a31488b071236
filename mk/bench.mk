# The benchmark: make bench [REPO=path] [ONLY=text] [CHART=file.svg] [AGAINST=commit]. See docs/performance.md.

BENCH_OBJECTS := $(call objects,release,$(call find_files,bench,*.cpp))
$(BENCH_OBJECTS): private OBJECT_FLAGS += -Itest -isystem $(includedir)

build/bench: $(BENCH_OBJECTS) build/release/test/support/temp_dir.o build/release/engine.a
	$(call step,LINK) $(CXX) $^ -lgit2 -lpq $(ENGINE_LIBS) -pthread -o $@
