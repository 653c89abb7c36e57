# The planner's speed beside its peers.

PEERS := build/bench/python

.PHONY: bench bench-node

export AUTHORS
bench: pimppi $(PEERS)/done ## Time the planner beside its peers; AUTHORS=DIR adds your copy of the paper's code
	install/bin/pimppi bench --full --peers bench --python $(PEERS)/bin/python --report build/bench/speed.html \
		$(if $(AUTHORS),--authors "$$AUTHORS") $(BENCH_ARGS)

bench-node: build ## Measure the live node's memory, CPU share and latency over 10 minutes
	@$(IN_ROS) python3 scripts/measure_node.py

$(PEERS)/done: requirements/bench.txt | prerequisites
	@echo "Installing the peers from PyPI into $(@D); with PyTorch, that is about 6 GB" >&2
	python3 -m venv $(@D)
	$(@D)/bin/python -m pip install --quiet --disable-pip-version-check --no-compile -r $<
	@touch $@
