# Everything is made inside the checkout: work files in build/, the result in install/.
# Each file in make/ adds the targets of one topic. A "##" comment on a target is its help.

SHELL := bash
.SHELLFLAGS := -eo pipefail -c
.DEFAULT_GOAL := help
.DELETE_ON_ERROR:
MAKEFLAGS += --no-print-directory

ifneq ($(words $(CURDIR)),1)
$(error "$(CURDIR)" has a space in it, which the ROS 2 build tools cannot take; move the checkout)
endif

include $(sort $(wildcard make/*.mk))

.PHONY: help clean FORCE

help: ## List these targets
	@sed -nE 's/^([a-z-]+):.*## (.*)/\1\t\2/p' $(MAKEFILE_LIST) | sort | expand -t 14

clean: ## Remove all that was set up or built
	rm -rf build install internal/ros/_msgs
