//go:build linux && amd64

package kernel

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/pimppi/pimppi/internal/testkit/testenv"
)

// The functions in which a tick spends its time.
var hotFunctions = []string{
	"sample_noise", "aim_row", "substitute_backward", "guard_point", "follow", "stride_of", "advance", "goal_cost",
	"obstacle_cost", "lanes_near", "height_in", "depth_in_polygon", "polynomial_violation", "apply_layer",
}

// Each instruction is charged to every function that it was inlined from. Scalars remain for what all lanes share.
func TestTheHotLoopsOfTheNEONBuildAreVectorCode(t *testing.T) {
	if testing.Short() {
		t.Skip("cross-compiles")
	}
	run := func(tool, input string, arguments ...string) string {
		command := exec.CommandContext(t.Context(), testenv.Tool(t, "aarch64-linux-gnu-"+tool), arguments...)
		command.Stdin = strings.NewReader(input)
		output, err := command.CombinedOutput()
		if err != nil {
			t.Fatalf("%s: %v\n%s", tool, err, output)
		}
		return string(output)
	}
	object := filepath.Join(t.TempDir(), "neon.o")
	run("g++", "", "-std=gnu++17", "-O2", "-g1", "-c", "-o", object, "neon_arm64.cc")

	arithmetic := regexp.MustCompile(`(?m)^ *([0-9a-f]+):\t(?:fml[as]|fn?m(?:add|sub|ul)|fadd|fsub|fdiv|fsqrt|fm(?:ax|in)nm)\t([vs])\d`)
	instructions := arithmetic.FindAllStringSubmatch(run("objdump", "", "-d", "--no-show-raw-insn", "-j", ".text", object), -1)
	var addresses strings.Builder
	for _, instruction := range instructions {
		fmt.Fprintln(&addresses, instruction[1])
	}
	stacks := strings.Split("\n"+run("addr2line", addresses.String(), "-a", "-f", "-i", "-C", "-j", ".text", "-e", object), "\n0x")[1:]
	if len(stacks) != len(instructions) {
		t.Fatalf("%d stacks for %d instructions", len(stacks), len(instructions))
	}
	for _, function := range hotFunctions {
		named, counts := regexp.MustCompile(`\b`+function+`\b`), map[string]int{}
		for i, stack := range stacks {
			if named.MatchString(stack) {
				counts[instructions[i][2]]++
			}
		}
		// A loop over the lanes would make four scalar instructions of each vector one.
		t.Logf("%s has %d vector and %d scalar instructions", function, counts["v"], counts["s"])
		if counts["v"] <= counts["s"] {
			t.Errorf("%s is not vector code", function)
		}
	}
}
