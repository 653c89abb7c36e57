# Set-up and the three programs.

# The user's ROS 2, if one is sourced. What install/setup.bash added does not count.
export PIMPPI_UNDERLAY := $(filter-out $(CURDIR)/build/% $(CURDIR)/install,$(subst :, ,$(AMENT_PREFIX_PATH)))
ROS_ID := $(firstword $(shell { echo $(CURDIR) $(PIMPPI_UNDERLAY); cat requirements/ros.txt; } | cksum))

# The programs can use an NVIDIA GPU, and start without one. That takes one header from PyPI; CUDA=0 does without.
CUDA ?= $(if $(filter Linux-x86_64 Linux-aarch64,$(shell uname -sm | tr ' ' -)),1,0)
CUDA_INCLUDE := $(CURDIR)/build/cuda/build/nvidia/cuda_runtime/include
ifeq ($(CUDA),1)
CUDA_TAG := cuda
CUDA_SETUP := build/cuda/build/done
endif

# Go's cache does not see system headers, so the flags name the ROS 2 that the headers came from.
# All programs share the flags, and so one compilation of the kernel.
# The CUDA folders are given as flags, to come before any toolkit or driver that gorgonia.org/cu would find.
CGO := CGO_ENABLED=1 CGO_LDFLAGS='-L$(CURDIR)/build/cuda/build $(or $(CGO_LDFLAGS),-O2 -g)' \
	CGO_CFLAGS='-I$(CUDA_INCLUDE) $(or $(CGO_CFLAGS),-O2 -g) -Wno-deprecated-declarations -DPIMPPI_ROS_ID=$(ROS_ID)'

# Prefixes for a recipe line: IN_ROS to run a ROS program, WITH_ROS to compile Go code that has the ros tag.
IN_ROS := source install/setup.bash &&
WITH_ROS := source build/ros/compile.bash && $(CGO)

MESSAGES := $(wildcard msgs/msg/*.msg)

.PHONY: build setup prerequisites pimppi ros-programs demo

build: ## Set up, and build the three programs into install/
	@$(MAKE) -j3 ros-programs

demo: build ## Fly the simulated autopilot, the bridge and the node past obstacles to a goal
	@$(IN_ROS) python3 scripts/demo.py config/scenarios/demo.yaml --output build/demo

setup: build/ros/messages.done build/ros/bindings.done

prerequisites:
	@scripts/prerequisites.sh go compiler python

pimppi: $(CUDA_SETUP) ## Build only the pimppi program, which needs no ROS
	@scripts/prerequisites.sh go compiler
	@echo "Building pimppi" >&2
	@$(CGO) go build -tags '$(CUDA_TAG)' -o install/bin/ ./cmd/pimppi

# Waits for pimppi, since two runs of go build would each compile what they have in common.
ros-programs: setup pimppi
	@echo "Building pimppi_node and pimppi_bridge" >&2
	@$(WITH_ROS) go build -tags 'ros $(CUDA_TAG)' -ldflags "-extldflags '$$PIMPPI_LDFLAGS'" \
		-o install/bin/ ./cmd/pimppi_node ./cmd/pimppi_bridge

# Rewritten only when the choice of ROS 2 changes.
build/ros.id: FORCE | prerequisites
	@mkdir -p build
	@[[ -f $@ && $$(<$@) == $(ROS_ID) ]] || echo $(ROS_ID) >$@

build/ros/setup.done: build/ros.id scripts/setup-ros.sh
	@scripts/setup-ros.sh
	@touch $@

build/ros/messages.done: build/ros/setup.done scripts/build-messages.sh msgs/CMakeLists.txt msgs/package.xml $(MESSAGES)
	@scripts/build-messages.sh
	@touch $@

build/tools/bindings: $(wildcard scripts/bindings/*) | prerequisites
	@go build -C scripts/bindings -o $(CURDIR)/$@ .
	@touch $@

# Go leaves a folder whose name starts with "_" out of ./..., so a build without ROS never sees the bindings.
build/ros/bindings.done: build/ros/setup.done build/tools/bindings internal/ros/interfaces.txt $(MESSAGES)
	@echo "Generating the Go bindings of the messages" >&2
	@$(IN_ROS) build/tools/bindings -list internal/ros/interfaces.txt -own msgs -stage $(CURDIR)/build/ros/interfaces \
		-output internal/ros/_msgs 2>build/ros/bindings.log || { cat build/ros/bindings.log >&2; exit 1; }
	@touch $@
