# The CUDA backend's tests and linters. build.mk has what compiling it needs.

DOUBLE := build/cuda/double/libcuda.so.1
DOUBLE_UNITS := $(wildcard internal/planner/gputest/double/*.cc)
CUDA_PACKAGES := ./pkg/backend/cuda ./internal/planner/backends ./internal/study/doctor ./internal/planner/gpu ./internal/planner/gputest ./internal/planner/nvrtc

.PHONY: test-cuda lint-cuda

ifeq ($(CUDA),1)
test: test-cuda
lint: lint-cuda
endif

test-cuda: build/cuda/build/done build/cuda/test/done $(DOUBLE) ## Test the CUDA backend; with a GPU, check and time it there too
	@$(CGO) scripts/test-cuda.sh $(GO_TEST_ARGS)

lint-cuda: build/cuda/build/done $(GOLANGCI)
	$(CGO) go vet -tags cuda $(CUDA_PACKAGES)
	$(CGO) $(GOLANGCI) run --allow-parallel-runners --build-tags cuda $(CUDA_PACKAGES)

build/cuda/%/done: requirements/cuda-%.txt scripts/setup-cuda.sh
	@scripts/prerequisites.sh go compiler
	@scripts/setup-cuda.sh $*
	@touch $@

# CUDA C++ lets shared memory be read as any type, and has pragmas of its own.
$(DOUBLE): $(wildcard internal/planner/gputest/double/* internal/planner/kernel/*.h internal/planner/kernel/*.cu) build/cuda/build/done
	@echo "Building the test double of the driver" >&2
	@mkdir -p $(@D)
	@$(CXX) -std=gnu++17 -O2 -Wall -Wextra -Wshadow -Wdouble-promotion -Werror -Wno-unknown-pragmas -fno-strict-aliasing \
		-shared -fPIC -pthread -Wl,-Bsymbolic -isystem $(CUDA_INCLUDE) -Iinternal/planner/kernel -o $@ $(DOUBLE_UNITS)
