# The planner's speed beside its peers.

PEERS := build/bench/python
OMPL := build/bench/ompl

.PHONY: bench bench-node bench-points bench-routes

export AUTHORS
bench: pimppi $(PEERS)/done ## Time the planner beside its peers; AUTHORS=DIR adds your copy of the paper's code
	install/bin/pimppi bench --full --peers bench --python $(PEERS)/bin/python --report build/bench/speed.html \
		$(if $(AUTHORS),--authors "$$AUTHORS") $(BENCH_ARGS)

bench-node: build ## Measure the live node's memory, CPU share and latency over 10 minutes
	@$(IN_ROS) python3 scripts/measure_node.py

bench-points: ## Fly the live node with 100,000 points at 10 Hz, and check that it sheds no samples; needs a quiet machine
	@PIMPPI_TIMED=1 $(MAKE) test-ros PYTEST_ARGS='-s test/test_points.py'

bench-routes: pimppi $(OMPL)/peer ## Time the router beside OMPL, for 5 minutes over each elevation file in MOUNTAINS
	$(OMPL)/bin/python -B bench/routes.py --pimppi install/bin/pimppi --peer $(OMPL)/peer $(BENCH_ARGS) $(MOUNTAINS)

$(OMPL)/peer: bench/ompl_peer.cpp $(OMPL)/done
	$(CXX) -std=c++20 -O2 $(addprefix -isystem $(OMPL)/include,/ /ompl-1.7 /eigen3) $< -o $@ \
		-L$(OMPL)/lib -Wl,-rpath,$(abspath $(OMPL)/lib) -lompl

$(OMPL)/done: | prerequisites
	@command -v micromamba >/dev/null || { echo "OMPL comes from conda-forge; install micromamba first" >&2; exit 1; }
	micromamba create --quiet --yes --prefix $(abspath $(@D)) --override-channels --channel conda-forge \
		ompl=1.7 libboost-headers=1.88 eigen numpy
	@touch $@

$(PEERS)/done: requirements/bench.txt | prerequisites
	@echo "Installing the peers from PyPI into $(@D); with PyTorch, that is about 6 GB" >&2
	python3 -m venv $(@D)
	$(@D)/bin/python -m pip install --quiet --disable-pip-version-check --no-compile -r $<
	@touch $@
