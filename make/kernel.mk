# The compiler's warnings, as errors, on each build of the kernel.

KERNEL_WARNINGS := -Wall -Wextra -Wshadow -Wconversion -Wdouble-promotion -Werror
ARM64_CXX := aarch64-linux-gnu-g++
KERNEL_UNITS = internal/planner/kernel/plain.cc $(wildcard internal/planner/kernel/*_$(shell go env GOARCH).cc)

.PHONY: lint-kernel

lint: lint-kernel

# Optimised, since some warnings come only from the optimiser.
lint-kernel:
	for unit in $(KERNEL_UNITS); do $(CXX) -std=gnu++17 -O2 $(KERNEL_WARNINGS) -c -o /dev/null $$unit; done
	if command -v $(ARM64_CXX) >/dev/null; then \
		$(ARM64_CXX) -std=gnu++17 -O2 $(KERNEL_WARNINGS) -c -o /dev/null internal/planner/kernel/neon_arm64.cc; \
	else echo "Not checked: the NEON build, which needs $(ARM64_CXX)"; [[ $${CI-} != true ]]; fi
