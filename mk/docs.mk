# `make reference` rewrites docs/reference.md and the clients' functions from the catalog of the scratch cluster.

.PHONY: reference
reference: dev
	@connection=$$(scripts/dev env) && eval "$$connection" && \
	  psql -X -v ON_ERROR_STOP=1 -f scripts/reference.sql -o docs/reference.md && clients/generate/main.py
