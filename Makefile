GO ?= go
PYTHON ?= python3
GOTESTFLAGS ?=

python_files = $(shell git ls-files --cached --others --exclude-standard '*.py')
python_source = $(shell echo $(python_files) | tr ' ' '\n' | grep -Ev '(^|/)(tests?|testdata)/|(^|/)test_|_test\.py$$|conftest\.py$$')

.PHONY: build run test cases setup bench lint lint-go lint-python

# bin/acscuc
build:
	$(GO) build -o bin/acscuc ./cmd/acscuc

# Schedules the built-in example; a first run also sets HiGHS up.
run: build
	bin/acscuc --example rts24

test: cases setup
	$(GO) test $(GOTESTFLAGS) ./...

# The public cases of MATPOWER and PGLib, into cases/.
cases:
	@$(GO) run ./internal/getcases

# HiGHS, into the user's cache.
setup: build
	@bin/acscuc setup

# Ours beside its peers. docs/performance.md says what this needs.
bench: cases setup
	$(PYTHON) bench/day.py
	$(GO) test -run '^$$' -bench . -benchtime 2x ./slave ./benders
	$(PYTHON) bench/opf.py

# Needs golangci-lint, ruff and mypy, which .ci/run installs.
lint: lint-go lint-python

lint-go:
	@unformatted=$$(gofmt -l .); test -z "$$unformatted" || { echo "gofmt would change: $$unformatted"; exit 1; }
	$(GO) vet ./...
	golangci-lint run ./...

lint-python:
	$(if $(python_files),ruff check $(python_files))
	$(if $(python_source),mypy $(python_source))
