# The long safety campaigns. "make test" flies a short slice of each.

SHARDS := 1 2 3 4 5 6 7 8
DEAD_ENDS := build/dead-ends

.PHONY: encounters routes surveys dead-ends test-way-out test-shapes

dead-ends: $(SHARDS:%=$(DEAD_ENDS)/%.json) ## Fly 2000 dead ends in shards, kept in build/dead-ends; MOUNTAINS='FILE...' adds real ones
	@grep -H -m1 '"limits_kept_count"' $^

$(DEAD_ENDS)/%.json: | pimppi
	@mkdir -p $(@D)
	install/bin/pimppi campaign dead-ends --shard $*/$(words $(SHARDS)) $(MOUNTAINS:%=--mountains %) --json >$@.part
	@mv $@.part $@

routes: $(SHARDS:%=build/routes/%.json) ## Fly 500 mazes, cups and mountain crossings in shards, kept in build/routes; takes MOUNTAINS too
	@grep -H -E '^  "(count|completed_count|limits_kept_count|median_overrun)"' $^

build/routes/%.json: | pimppi
	@mkdir -p $(@D)
	install/bin/pimppi campaign routes --shard $*/$(words $(SHARDS)) $(MOUNTAINS:%=--mountains %) --json >$@.part
	@mv $@.part $@

test-way-out: ## Kill the node in 200 dead ends, and fly 60 with each hostile planner, on the simulated autopilots
	PIMPPI_DEAD_ENDS=200 go test -v -count=1 -timeout 60m -run TestAKilledNode ./internal/sim
	PIMPPI_DEAD_ENDS=60 go test -v -count=1 -timeout 60m -run TestHostilePlanners ./internal/sim

test-shapes: | pimppi ## Fly 200 scenes of masts, buildings and wires, and right across the turbines of the test data
	install/bin/pimppi campaign shapes
	PIMPPI_TURBINES=1 go test -v -count=1 -timeout 60m -run TestRealTurbines ./internal/sim

surveys: $(SHARDS:%=build/surveys/%.json) ## Fly 40 surveys in 8 m/s of wind in shards, kept in build/surveys
	@grep -H -E '^    "(least_coverage|worst_error_rms|worst_airspeed_rms|mean_turn)"' $^

build/surveys/%.json: | pimppi
	@mkdir -p $(@D)
	install/bin/pimppi campaign surveys --shard $*/$(words $(SHARDS)) --json >$@.part
	@mv $@.part $@

ENCOUNTERS := build/encounters/$(if $(TRAFFIC_MODELS),models,generated)

encounters: $(SHARDS:%=$(ENCOUNTERS)/%.json) ## Fly 2000 encounters in shards, kept in build/encounters; TRAFFIC_MODELS=DIR draws them from MIT Lincoln Laboratory's models
	@grep -H -A3 -E '^    "(well_clear|near_collision|needless)"' $^

$(ENCOUNTERS)/%.json: | pimppi
	@mkdir -p $(@D)
	install/bin/pimppi campaign encounters --shard $*/$(words $(SHARDS)) $(TRAFFIC_MODELS:%=--models %) $(CAMPAIGN_ARGS) --json >$@.part
	@mv $@.part $@
