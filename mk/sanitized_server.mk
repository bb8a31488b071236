# The integration tests, with the extension under ASan and UBSan inside an ordinary server. The sanitizer sees all
# that C++ allocates, and PostgreSQL's memory by whole blocks.

CXX_preloaded = $(CXX)
FLAGS_preloaded = -O1 -g1 -fPIC -fvisibility=hidden -fno-omit-frame-pointer -D_GLIBCXX_ASSERTIONS $(SANITIZERS) \
  -Wno-maybe-uninitialized
$(eval $(call flavour,preloaded))

PRELOADED_OBJECTS := $(patsubst build/release/%,build/preloaded/%,$(LIBRARY_OBJECTS))
PRELOADED_SERVER_OBJECTS := $(patsubst build/release/%,build/preloaded/%,$(SERVER_OBJECTS))
$(PRELOADED_SERVER_OBJECTS): private OBJECT_FLAGS += $(PG_INCLUDES) -fno-strict-aliasing -fwrapv
$(PRELOADED_SERVER_OBJECTS): build/postgresql.flags
$(eval $(call precompile,preloaded,standard_headers,$(PRELOADED_OBJECTS)))

build/preloaded/branchly$(DLSUFFIX): $(PRELOADED_OBJECTS) $(LIBRARY).list
	$(call step,LINK) $(CXX) $(AS_MODULE) $(SANITIZERS) $(PRELOADED_OBJECTS) $(ENGINE_LIBS) -o $@

# An empty library that starts the sanitizer before any other library's constructor. Started from within p11-kit's,
# it would leave a lock of glibc's held, and the server would hang.
build/preloaded/first.so:
	$(call step,LINK) $(CXX) -shared -fPIC -fsanitize=address -Wl,-z,initfirst -x c++ /dev/null -o $@

# The sanitizer must be loaded first, and the C++ library in time for it to see exceptions.
PRELOAD = $(foreach name,libasan.so libstdc++.so,$(shell $(CXX) -print-file-name=$(name)))

.PHONY: integration-sanitized
integration-sanitized: stage build/integration-tests build/preloaded/branchly$(DLSUFFIX) build/preloaded/first.so
	@rm -rf build/preloaded/stage && cp -a build/stage build/preloaded/stage
	@cp build/preloaded/branchly$(DLSUFFIX) 'build/preloaded/stage$(pkglibdir)/'
	@cp build/preloaded/first.so build/preloaded/stage/
	@BRANCHLY_STAGE=$(abspath build/preloaded/stage) BRANCHLY_SANITIZER='$(PRELOAD)' TIMEOUT=$(or $(TIMEOUT),900) \
	  scripts/test integration
