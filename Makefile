GO ?= go
GOLANGCI_LINT ?= golangci-lint

.PHONY: build run test cases setup lint

# bin/acscuc
build:
	$(GO) build -o bin/acscuc ./cmd/acscuc

# Schedules the built-in example; a first run also sets HiGHS up.
run: build
	bin/acscuc --example rts24

test: cases setup
	$(GO) test ./...

# The public cases of MATPOWER and PGLib, into cases/.
cases:
	@$(GO) run ./internal/getcases

# HiGHS, into the user's cache.
setup: build
	@bin/acscuc setup

lint:
	@unformatted=$$(gofmt -l .); test -z "$$unformatted" || { echo "gofmt would change: $$unformatted"; exit 1; }
	$(GO) vet ./...
	$(GOLANGCI_LINT) run ./...
