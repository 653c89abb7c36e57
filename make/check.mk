# Tests and linters. Their tools, but for ShellCheck, are pinned, and installed under build/ when first needed.

GOLANGCI_VERSION := 2.12.2
GOLANGCI := build/tools/golangci-lint-$(GOLANGCI_VERSION)/bin/golangci-lint
LINTERS := build/tools/python

# The property tests draw the same cases at each run. RAPID_SEED=0 draws fresh ones, and RAPID_CHECKS=N more.
export RAPID_SEED ?= 1

.PHONY: test test-go test-ros lint lint-go lint-scripts

# One after the other, even under -j: the flights run in real time and need the processor.
test: ## Run every test
	@$(MAKE) test-go
	@$(MAKE) test-ros

# The linters run go vet.
test-go: ## Run the Go tests with the race detector; needs no ROS
	@scripts/prerequisites.sh go compiler
	go test -race -vet off -timeout 20m ./...

test-ros: build ## Run the end-to-end tests; PYTEST_ARGS='-k name' picks some
	@$(MAKE) -s build/ros/pytest.done
	$(IN_ROS) build/ros/python/bin/python -m pytest $(PYTEST_ARGS)

build/ros/pytest.done: build/ros/setup.done requirements/test.txt
	@build/ros/python/bin/python -m pip install --quiet --disable-pip-version-check -r requirements/test.txt
	@touch $@

lint: lint-go lint-scripts ## Run every linter

lint-go: setup $(GOLANGCI)
	go vet ./...
	$(GOLANGCI) run --allow-parallel-runners ./...
	$(WITH_ROS) go vet -tags ros ./internal/ros/... ./cmd/...
	$(WITH_ROS) $(GOLANGCI) run --allow-parallel-runners --build-tags ros ./internal/ros/... ./cmd/...
	cd scripts/bindings && go vet . && $(CURDIR)/$(GOLANGCI) run --allow-parallel-runners .

lint-scripts: $(LINTERS)/done
	@scripts/prerequisites.sh shellcheck
	$(LINTERS)/bin/ruff check .
	$(LINTERS)/bin/ruff format --check .
	$(LINTERS)/bin/mypy
	shellcheck .ci/run scripts/*.sh

# Compiling it takes minutes, so conda-forge's build is tried first where there is micromamba.
$(GOLANGCI): | prerequisites
	{ command -v micromamba >/dev/null && micromamba create --quiet --yes --root-prefix $(CURDIR)/build/tools/conda \
		--prefix $(abspath $(@D)/..) --override-channels --channel conda-forge --no-deps golangci-lint=$(GOLANGCI_VERSION); } || \
		GOBIN=$(CURDIR)/$(@D) go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v$(GOLANGCI_VERSION)

$(LINTERS)/done: requirements/lint.txt | prerequisites
	python3 -m venv --clear $(@D)
	$(@D)/bin/python -m pip install --quiet --disable-pip-version-check -r $<
	@touch $@
