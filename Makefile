# Builds, tests, installs and packages the commands. `make help` lists the targets.

PREFIX ?= /usr/local
# Put before each command's name, as in NAME_PREFIX=tk-.
NAME_PREFIX ?=
BIN ?= $(CURDIR)/bin
# The sensor log for `make paper`; a simulated one if empty.
# For `make detection`, the folder of logs, and for `make portfolios`, that of prices.
DATA ?=
# A Python with NumPy, SciPy, pandas and scikit-learn on OpenBLAS, for `make bench`, `detection` and `portfolios`.
PYTHON ?= /usr/bin/python3

# Recipes read these from the environment, so any folder name is safe.
export BIN DATA DESTDIR PREFIX NAME_PREFIX
# A shell leaves the ~ of PREFIX=~/.local alone in some modes.
override PREFIX := $(if $(filter ~/%,$(PREFIX)),$(HOME)$(patsubst ~%,%,$(PREFIX)),$(PREFIX))

.PHONY: build test compat lint paper bench detection portfolios test-cluster install uninstall dist clean help

build: ## build the commands into bin/
	CGO_ENABLED=0 go build -trimpath -tags urfave_cli_no_docs -ldflags '-s -w' -o "$$BIN/" ./cmd/...
	cp scripts/tyler-shards "$$BIN/"

test: ## run the tests
	go test ./...

compat: ## compare today's commands, stored files and packages with the release's
	go test -count=1 -tags compat ./test/compat

lint: ## run golangci-lint, go vet, shellcheck, flake8 and mypy
	golangci-lint run --build-tags cluster,compat ./...
	cd internal/base/linalg/gen && golangci-lint run ./... && go vet ./...
	go vet -tags cluster,compat ./...
	git grep -lE '^#!.*[/ ](ba)?sh$$' -- ':!*.txtar' ':!*.go' | xargs shellcheck
	flake8 scripts
	mypy --config-file setup.cfg scripts/bench

paper: build ## draw the paper's figures into build/paper/
	$(MAKE) -f scripts/paper/Makefile BIN="$$BIN" OUT=build/paper

bench: build ## time the commands beside NumPy, pandas, scikit-learn, polars and release 1.0.0
	env -u OPENBLAS_CORETYPE -u OPENBLAS_L2_SIZE $(PYTHON) -B scripts/bench/bench.py "$$BIN" $(ONLY)

detection: build ## judge the detectors on the sensor logs in DATA, beside scikit-learn's
	$(PYTHON) -B scripts/bench/detection.py "$$BIN" "$$DATA"

portfolios: build ## judge the portfolios of least variance on the prices in DATA, beside Ledoit-Wolf's
	$(PYTHON) -B scripts/bench/portfolios.py "$$BIN" "$$DATA"

test-cluster: ## test a fit over shards on a private two-node Slurm
	scripts/with-slurm go test -count=1 -tags cluster -run Slurm -v ./test

install: build ## install under PREFIX, with manual pages and completions
	scripts/install add "$$DESTDIR$$PREFIX" "$$NAME_PREFIX" "$$BIN"

uninstall: ## remove what install put there
	scripts/install remove "$$DESTDIR$$PREFIX" "$$NAME_PREFIX"

dist: build ## write archives, .deb packages and checksums to dist/
	scripts/dist $(TARGETS)

clean: ## remove bin/, build/ and dist/
	rm -rf bin build dist

help: ## list the targets
	@sed -n 's/^\([a-z-]*\):.*## /\1\t/p' Makefile | expand -t 14
