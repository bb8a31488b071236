# libFuzzer programs: each entry point in test/fuzz/targets.hpp gives build/fuzz/NAME-fuzzer.
# `make fuzz [TARGET=packs] [SECONDS=600]` runs them. The unit tests run the same entry points on their seeds.

FUZZ_TARGETS := $(or $(TARGET),objects packs protocol fast_import documents data_files patches hosts signatures)
FUZZ_PROGRAMS := $(FUZZ_TARGETS:%=build/fuzz/%-fuzzer)
FUZZ_SOURCES := $(addprefix test/fuzz/,objects.cpp transfers.cpp documents.cpp data_files.cpp patches.cpp hosts.cpp signatures.cpp) \
  $(addprefix src/cli/gateway/,request.cpp body.cpp byte_range.cpp spool.cpp) src/cli/system/descriptor.cpp $(wildcard src/cli/wire/*.cpp) \
  src/pg/updates/feed_cursor.cpp

CXX_fuzz = $(TEST_CXX)
FLAGS_fuzz = -O1 -g1 -D_GLIBCXX_ASSERTIONS $(SANITIZERS) -fsanitize=fuzzer-no-link
build/fuzz/%.o: private OBJECT_FLAGS += $(SANITIZER_EXEMPTIONS)
$(eval $(call flavour,fuzz))
$(eval $(call precompile,fuzz,standard_headers,$(call objects,fuzz,$(FUZZ_SOURCES)) $(call joined,fuzz,$(ENGINE_SOURCES))))

$(FUZZ_PROGRAMS): build/fuzz/%-fuzzer: test/fuzz/main.cpp $(call objects,fuzz,$(FUZZ_SOURCES)) build/fuzz/engine.a
	$(call step,LINK) $(CXX_fuzz) $(LANGUAGE_FLAGS) $(FLAGS_fuzz) -fsanitize=fuzzer -DFUZZ_TARGET=$* $(TEST_LDFLAGS) $^ \
	  $(ENGINE_LIBS) -o $@

build/unit-tests: $(call objects,sanitized,$(FUZZ_SOURCES))

.PHONY: fuzz
fuzz: $(FUZZ_PROGRAMS)
	@test/fuzz/run $(or $(SECONDS),600) $(FUZZ_TARGETS)
