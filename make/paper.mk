# The paper's tables, its warm start's weights, and the projection's check against an independent solver.

ORACLE := build/tools/oracle
SCENES ?= ../shared/data/benchmark

.PHONY: test-projection paper weights

test: test-projection

test-projection: $(ORACLE)/done ## Compare the projection with DAQP on 1000 random problems in each basis
	PIMPPI_ORACLE=$(CURDIR)/$(ORACLE)/bin/python go test -tags oracle -count 1 -run Oracle -v ./pkg/projection

$(ORACLE)/done: requirements/oracle.txt | prerequisites
	python3 -m venv --clear $(@D)
	$(@D)/bin/python -m pip install --quiet --disable-pip-version-check -r $<
	@touch $@

paper: pimppi ## Fly the paper's tables into build/paper and docs/paper.md; SCENES=DIR names the scenes
	@mkdir -p build/paper
	install/bin/pimppi paper --scenes $(SCENES) --results build/paper/results --report build/paper/paper.html --markdown build/paper/tables.md
	sed '/^<!-- The rest is written by/q' docs/paper.md | cat - build/paper/tables.md >build/paper/paper.md
	cp build/paper/paper.md docs/paper.md

weights: pimppi ## Train the built-in weights of the paper's warm start again
	@mkdir -p build/paper
	for kind in learned direct; do \
		install/bin/pimppi train --kind $$kind --output config/weights/$$kind.weights --plot build/paper/$$kind-loss.svg; \
	done
