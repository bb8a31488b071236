# The storage contract in test/contract/. The unit tests link it, and the integration tests load it into a
# server as a module of its own, which is never installed.

CONTRACT_OBJECT := build/sanitized/test/contract/contract.o
$(CONTRACT_OBJECT): private OBJECT_FLAGS += -Itest
build/unit-tests: $(CONTRACT_OBJECT)

# The module brings its own copy of the adapter, since the extension's library hides its symbols.
CONTRACT_MODULE := build/release/contract.so
CONTRACT_MODULE_OBJECTS := $(call objects,release,test/contract/contract.cpp test/contract/module.cpp)
ADAPTER_OBJECTS := $(filter build/release/src/pg/%,$(LIBRARY_OBJECTS))

$(CONTRACT_MODULE_OBJECTS): private OBJECT_FLAGS += -Itest $(PG_INCLUDES) -fno-strict-aliasing -fwrapv -O0 \
  -U_FORTIFY_SOURCE
$(CONTRACT_MODULE_OBJECTS): build/postgresql.flags
$(CONTRACT_MODULE): $(CONTRACT_MODULE_OBJECTS) $(ADAPTER_OBJECTS) build/release/engine.a
	$(call step,LINK) $(CXX) $(AS_MODULE) $^ $(LDFLAGS) $(LDFLAGS_SL) $(ENGINE_LIBS) -o $@

build/integration-tests: | $(CONTRACT_MODULE)
