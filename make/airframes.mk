# Aircraft that are known only by their data sheets, on the built-in plant and on JSBSim.

JSBSIM := build/tools/jsbsim
JSBSIM_PLANT := $(JSBSIM)/bin/python scripts/jsbsim_plant.py
# The Rascal and the X8 are not in JSBSim's package. MODELS names a folder that has them under aircraft/.
FLEET := foam mapper fast $(if $(MODELS),jsbsim/rascal jsbsim/x8) jsbsim/c172p
PLANT_c172p = --plant-command '$(JSBSIM_PLANT) c172p'
PLANT_rascal = --plant-command '$(JSBSIM_PLANT) Rascal110-JSBSim --root $(MODELS) --stall-angle 0.23'
PLANT_x8 = --plant-command '$(JSBSIM_PLANT) x8 --root $(MODELS) --stall-angle 0.267'
# SAMPLES=N flies with fewer than the default, which is quicker. Delete the kept results to fly them again.
SCENES_wind := 34
SCENES_dead-ends := 33
SCENES_routes := 33

.PHONY: airframes rough-air test-jsbsim

test: test-jsbsim

test-jsbsim: $(JSBSIM)/done ## Fly JSBSim's Cessna through --plant-command
	PIMPPI_JSBSIM=$(CURDIR)/$(JSBSIM)/bin/python go test -tags jsbsim -count 1 -run JSBSim -v ./internal/sim

airframes: $(foreach aircraft,$(FLEET),$(foreach task,wind dead-ends routes,build/airframes/$(aircraft)/$(task).json)) ## Fly 100 scenes with each example aircraft, kept in build/airframes; MODELS=DIR adds two
	@python3 scripts/airframe_table.py $^

rough-air: $(foreach aircraft,foam mapper fast,build/rough-air/$(aircraft)/wind.json) ## Fly the built-in ones in turbulence, shear and draughts, kept in build/rough-air
	@python3 scripts/airframe_table.py $^

# A flight that fails gives status 1, and belongs in the table.
define fly-airframe
@mkdir -p $(@D)
install/bin/pimppi campaign $(*F) --count $(SCENES_$(*F)) --params config/airframes/$(*D).yaml $(PLANT_$(notdir $(*D))) $(if $(SAMPLES),--set samples=$(SAMPLES)) $(1) --json >$@.part || (($$? == 1))
@mv $@.part $@
endef

build/airframes/%.json: | pimppi $(JSBSIM)/done
	$(call fly-airframe)

build/rough-air/%.json: | pimppi
	$(call fly-airframe,--rough)

$(JSBSIM)/done: requirements/jsbsim.txt | prerequisites
	python3 -m venv --clear $(@D)
	$(@D)/bin/python -m pip install --quiet --disable-pip-version-check -r $<
	@touch $@
