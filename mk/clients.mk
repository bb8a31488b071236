# The client libraries in clients/. `make clients` builds their packages in build/clients/. See docs/drivers.md.

NPM_CI := npm ci --include=dev --prefer-offline --ignore-scripts --no-audit --no-fund
NPM_PACKAGE := build/clients/branchly-$(EXTENSION_VERSION).tgz
WHEEL := build/clients/branchly-$(EXTENSION_VERSION)-py3-none-any.whl

%/node_modules/.installed: %/package-lock.json
	cd $* && $(NPM_CI)
	@touch $@
.PRECIOUS: %/node_modules/.installed

$(NPM_PACKAGE): clients/typescript/node_modules/.installed clients/typescript/package.json $(wildcard clients/typescript/src/*)
	$(call step,NPM) cd clients/typescript && rm -rf dist && node_modules/.bin/tsc && npm pack --silent --pack-destination $(abspath $(@D)) >/dev/null
	@test -f $@

$(WHEEL): clients/python/pyproject.toml $(wildcard clients/python/branchly/*.py)
	$(call step,WHEEL) /usr/bin/python3 -m pip wheel --quiet --no-index --no-build-isolation --wheel-dir $(@D) clients/python
	@test -f $@

.PHONY: clients
clients: $(NPM_PACKAGE) $(WHEEL)
