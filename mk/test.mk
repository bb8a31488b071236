# The test programs. ONLY="TEXT..." builds just the test files whose path holds one of those;
# FILTER=PATTERN runs just the tests that match.

only = $(if $(ONLY),$(foreach file,$(1),$(if $(strip $(foreach text,$(ONLY),$(findstring $(text),$(file)))),$(file))),$(1))
# $(call test_objects,FLAVOUR,SOURCES)
test_objects = $(call joined,$(1),$(filter test/support/%,$(2))) \
  $(call $(if $(ONLY),objects,joined),$(1),$(filter-out test/support/%,$(2)))

PG_SUPPORT_SOURCES := $(call find_files,test/support/pg,*.cpp)
SUPPORT_SOURCES := $(filter-out $(PG_SUPPORT_SOURCES),$(call find_files,test/support,*.cpp))
UNIT_SOURCES := $(call only,$(call find_files,test/unit,*.cpp)) $(SUPPORT_SOURCES)
INTEGRATION_SOURCES := $(call only,$(call find_files,test/integration,*.cpp)) $(SUPPORT_SOURCES) $(PG_SUPPORT_SOURCES)

TEST_LIBS := -lgmock_main -lgmock -lgtest -lrapidcheck -pthread
# On kernels that randomise 32 bits of an address, a position-independent program can be loaded over
# the sanitizer's heap.
TEST_LDFLAGS := -no-pie

# $(eval $(call test_program,NAME,FLAVOUR,SOURCES,ENGINE_FLAVOUR,LIBS)) gives build/NAME-tests.
define test_program
$(call precompile,$(2),test_headers,$(call test_objects,$(2),$(3)))
$(call test_objects,$(2),$(3)): private OBJECT_FLAGS += -Itest -isystem $$(includedir)
$(call record,build/$(1)-tests.list,$(call test_objects,$(2),$(3)))

build/$(1)-tests: $(call test_objects,$(2),$(3)) build/$(4)/engine.a build/$(1)-tests.list
	$$(call step,LINK) $$(CXX_$(2)) $$(FLAGS_$(2)) $(TEST_LDFLAGS) $$(filter %.o,$$^) $$(filter %.a,$$^) \
	  $(5) $(TEST_LIBS) $(ENGINE_LIBS) -o $$@
endef

$(eval $(call test_program,unit,sanitized,$(UNIT_SOURCES),sanitized))
$(eval $(call test_program,integration,plain,$(INTEGRATION_SOURCES),release,-lpq))

.PHONY: unit regress integration
unit: build/unit-tests
	@scripts/test unit

regress: stage
	@scripts/test regress

integration: stage build/integration-tests
	@scripts/test integration

# The integration tests kill a few processes; this kills many.
.PHONY: crash-test
crash-test: stage build/integration-tests
	@KILLS=$(or $(KILLS),100) FILTER=Crash.AKill TIMEOUT=7200 V=1 scripts/test integration
