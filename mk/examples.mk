# The programs in examples/, test/drivers/ and test/browser/: their dependencies, their type check and their tests. They get the
# clients from the packages, as users do.

EDITOR_DIR := examples/config-editor

%/node_modules/.with-client: %/node_modules/.installed $(NPM_PACKAGE)
	cd $* && rm -rf node_modules/branchly && npm install --no-save --include=dev --offline --ignore-scripts --no-audit --no-fund $(abspath $(NPM_PACKAGE))
	@touch $@

build/clients/site-packages/.installed: $(WHEEL)
	$(call step,PIP) rm -rf $(@D) && PIP_ROOT_USER_ACTION=ignore /usr/bin/python3 -m pip install --quiet --no-index --target $(@D) $<
	@touch $@

.PHONY: examples lint-javascript test-examples
examples: $(addsuffix /node_modules/.with-client,$(EDITOR_DIR) test/drivers) build/clients/site-packages/.installed \
  test/browser/node_modules/.installed

lint-javascript: $(EDITOR_DIR)/node_modules/.with-client
	@cd $(EDITOR_DIR) && npm run --silent lint

test-examples: stage examples
	@scripts/test examples
