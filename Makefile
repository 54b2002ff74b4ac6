# TAGS=libxml2 adds XML Schema checks; it needs cgo, pkg-config and libxml2's headers.
TAGS ?=
FUZZTIME ?= 1m
STATICCHECK ?= go tool staticcheck

.PHONY: build test lint ci fuzz

build:
	go build -tags '$(TAGS)' -o itkbars ./cmd/itkbars

test:
	go test -tags '$(TAGS)' ./...

lint:
	@unformatted=$$(gofmt -l .) && test -z "$$unformatted" || { echo "run gofmt on: $$unformatted"; exit 1; }
	go vet -tags '$(TAGS)' ./...
	$(STATICCHECK) -tags '$(TAGS)' ./...

ci:
	bash .ci/run

# Go fuzzes one target at a time.
fuzz:
	@set -e; for package in $$(go list ./...); do \
		targets=$$(go test -tags '$(TAGS)' -list '^Fuzz' $$package); \
		for target in $$(echo "$$targets" | grep '^Fuzz'); do \
			echo "$$package $$target"; \
			go test -tags '$(TAGS)' -run '^$$' -fuzz "^$$target\$$" -fuzztime $(FUZZTIME) $$package; \
		done; \
	done

# Static archives, Debian packages and checksums, in dist/.
.PHONY: dist
dist:
	bash deploy/dist.sh

# Compares with xmllint if ITKBARS_REFERENCE is set. SCALE=100000,1000000 needs 30 GB in TMPDIR.
SCALE ?= 100000
.PHONY: bench
bench: build
	go run ./tools/bench -itkbars ./itkbars -scale '$(SCALE)' $(BENCHFLAGS)

# Checks the invariants of a call over random histories. SIMULATEFLAGS='-seed N' draws others.
.PHONY: simulate
simulate:
	go run ./tools/simulate -histories 1000000 $(SIMULATEFLAGS)

# Kills the gateway 100 times on SQLite, then on a PostgreSQL of its own. CHAOSFLAGS='-engine sqlite' needs none.
.PHONY: chaos load
chaos: build
	go run ./tools/chaos crash -itkbars ./itkbars $(CHAOSFLAGS)

# The stores go in TMPDIR, which must be on a real disk for the figures to mean anything.
# The last release is built from the history, to compare with. RELEASE= leaves it out.
RELEASE ?= $(shell sed -n 's/^release=//p' .ci/run)
load: build
	@set -e; scratch=$$(mktemp -d); trap 'rm -rf "$$scratch"' EXIT; \
	if [ -n '$(RELEASE)' ]; then \
		git archive -o "$$scratch/release.tar" '$(RELEASE)'; \
		(cd "$$scratch" && tar -xf release.tar && go build -tags '$(TAGS)' -o itkbars ./cmd/itkbars); \
	fi; \
	go run ./tools/chaos load -itkbars ./itkbars $(if $(RELEASE),-release "$$scratch/itkbars") $(LOADFLAGS)
