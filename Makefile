GO ?= go
PYTHON ?= python3
GOTESTFLAGS ?=
BENCHFLAGS ?=
PREFIX ?= $(HOME)/.local
# Any that Go knows, such as linux/arm64 darwin/arm64 darwin/amd64 windows/amd64.
PLATFORMS ?= $(shell $(GO) env GOHOSTOS)/$(shell $(GO) env GOHOSTARCH)
export GO

python_files = $(shell git ls-files --cached --others --exclude-standard '*.py')
python_source = $(shell echo $(python_files) | tr ' ' '\n' | grep -Ev '/(tests|testdata)/')

.PHONY: build run install dist wheel test test-go test-wasm test-race test-python cases setup bench promises lint lint-go lint-python

# bin/acscuc
build:
	$(GO) build -o bin/acscuc ./cmd/acscuc

# Schedules the built-in example; a first run also sets HiGHS up.
run: build
	bin/acscuc --example rts24

install: build
	scripts/stage.sh "$(DESTDIR)$(PREFIX)" $(shell $(GO) env GOHOSTOS)/$(shell $(GO) env GOHOSTARCH)

# An archive in dist/ for each of PLATFORMS, which needs no network to run.
dist: build
	set -e; for platform in $(PLATFORMS); do \
		name=acscuc-$$(echo $$platform | tr / -); \
		rm -rf dist/$$name; scripts/stage.sh dist/$$name $$platform; \
		tar -czf dist/$$name.tar.gz -C dist $$name; rm -r dist/$$name; \
	done

wheel:
	$(PYTHON) -m pip wheel --quiet --no-deps --wheel-dir dist .

test: test-go test-python

test-go: cases setup
	$(GO) test $(GOTESTFLAGS) ./...

# The tests of what stands on HiGHS, with its WebAssembly build. That needs npm.
test-wasm: cases build
	bin/acscuc setup --highs wasm
	ACSCUC_HIGHS=wasm $(GO) test $(GOTESTFLAGS) ./internal/highs ./internal/unitrows ./cmd/acscuc/internal/uc ./benders ./market/...

# The packages that run goroutines. The detector needs a C compiler, and is slow, so -short leaves out the longest tests.
test-race: cases setup
	CGO_ENABLED=1 $(GO) test -race -short $(GOTESTFLAGS) ./benders ./cmd/acscuc ./cmd/acscuc/internal/cluster ./internal/highs ./market/... ./verify

# The wheel's tests, in an environment of their own.
test-python:
	$(PYTHON) -m venv .venv
	.venv/bin/pip install --quiet --disable-pip-version-check . --requirement python/tests/requirements.txt
	.venv/bin/pytest -q -p no:cacheprovider

# The public cases of MATPOWER and PGLib, into cases/.
cases:
	@$(GO) run ./internal/getcases

# HiGHS, into the user's cache.
setup: build
	@bin/acscuc setup

# Ours beside its peers. docs/performance.md says what this needs.
bench: cases setup
	$(PYTHON) bench/day.py
	$(PYTHON) bench/real_days.py
	$(PYTHON) bench/release.py
	$(GO) test -p 1 -run '^$$' -bench . -benchtime 1x -timeout 1h ./matpower ./slave ./benders ./market/... ./cmd/acscuc
	$(PYTHON) bench/outages.py
	$(PYTHON) bench/opf.py $(BENCHFLAGS)

# The exported names and the flags, beside those of the release. Needs apidiff, which .ci/run installs.
promises:
	scripts/promises.sh

# Needs golangci-lint, ruff and mypy, which .ci/run installs.
lint: lint-go lint-python

lint-go:
	@unformatted=$$(gofmt -l $$(git ls-files --cached --others --exclude-standard '*.go')); test -z "$$unformatted" || { echo "gofmt would change: $$unformatted"; exit 1; }
	$(GO) vet ./...
	golangci-lint run ./...

lint-python:
	ruff check $(python_files)
	mypy $(python_source)
