# The planner's speed beside its peers.

PEERS := build/bench/python

.PHONY: bench

export AUTHORS
bench: pimppi $(PEERS)/done ## Time the planner beside its peers; AUTHORS=DIR adds your copy of the paper's code
	install/bin/pimppi bench --full --peers bench --python $(PEERS)/bin/python --report build/bench/speed.html \
		$(if $(AUTHORS),--authors "$$AUTHORS") $(BENCH_ARGS)

$(PEERS)/done: requirements/bench.txt | prerequisites
	@echo "Installing the peers from PyPI into $(@D); with PyTorch, that is about 6 GB" >&2
	python3 -m venv $(@D)
	$(@D)/bin/python -m pip install --quiet --disable-pip-version-check --no-compile -r $<
	@touch $@
