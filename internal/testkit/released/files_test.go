package released

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pimppi/pimppi/internal/bridge"
	"github.com/pimppi/pimppi/internal/onboard"
	"github.com/pimppi/pimppi/internal/params"
	"github.com/pimppi/pimppi/internal/record/replay"
)

// firstRelease holds files like those that its users keep. They never change.
const firstRelease = "testdata/0.1.0/"

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func same[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s is %+v, want %+v", what, got, want)
	}
}

func plannerOf(file, node string, assignments ...string) *onboard.Values {
	values := onboard.Table.New()
	values.Foreign = bridge.Parameters().Has
	must(0, values.LoadFile(firstRelease+file, node))
	for _, assignment := range assignments {
		must(0, values.Assign(assignment, "--set"))
	}
	must(0, values.Check())
	return values
}

func TestParameterFilesOfTheFirstRelease(t *testing.T) {
	node, bridge := plannerOf("parameters.yaml", "/uav1/pimppi_node"), bridge.Parameters().New()
	bridge.Foreign = onboard.Table.Has
	must(0, bridge.LoadFile(firstRelease+"parameters.yaml", "/uav1/pimppi_bridge"))
	must(0, bridge.Check())
	programs := map[string]func(string) (any, error){"pimppi_node": node.Get, "pimppi_bridge": bridge.Get}
	for line := range strings.Lines(string(must(os.ReadFile(firstRelease + "parameters.want")))) {
		words := strings.SplitN(strings.TrimSpace(line), " ", 3)
		same(t, words[1], params.Format(must(programs[words[0]](words[1]))), words[2])
	}
	// Get would undo a wrong unit of time.
	same(t, "the delay", node.Settings.Guidance.Delay, 125*time.Millisecond)
	same(t, "the bridge's timeout", bridge.Settings.SetpointTimeout, 750*time.Millisecond)

	for name, samples := range map[string]int{"/uav2/pimppi_node": 22, "/pimppi_node": 33, "/uav3/pimppi_node": 11} {
		same(t, "samples of "+name, plannerOf("parameters.yaml", name).Settings.Guidance.Planner.Samples, samples)
	}
	plain := plannerOf("plain.yaml", onboard.NodeName).Settings.Guidance.Planner
	same(t, "the plain file", fmt.Sprint(plain.Samples, plain.Limits.Roll.Value), "200 {-0.5 0.5}")
}

// The answers were worked out from the files' bytes by a separate program. Loading checks what they were trained for.
func TestWeightsOfTheFirstRelease(t *testing.T) {
	samples, initial := make([][]float64, 3), [][]float64{{15, 0.5}, {-0.2, 0.1}, {0.05, -0.1}}
	for i := range 11 {
		for channel, value := range [...]float64{14 + 0.5*float64(i), -0.3 + 0.05*float64(i), 0.1 - 0.02*float64(i)} {
			samples[channel] = append(samples[channel], value)
		}
	}
	for kind, want := range map[string][]float64{
		"learned": {17.410087401, 0.069016604, 0.028425973, 3.382856287, 0.116300827, 0.133212411},
		"direct":  {17.266840394, 0.01252355, 0.028096685},
	} {
		values := plannerOf("parameters.yaml", onboard.NodeName, "projection.start="+kind, "projection.weights="+firstRelease+kind+".weights")
		coefficients, multipliers := values.Settings.Guidance.Planner.Paper.Network.Guess(samples, initial)
		outputs := slices.Concat(coefficients, multipliers)
		if len(outputs) != len(want) {
			t.Fatalf("%s gives %d lists, want %d", kind, len(outputs), len(want))
		}
		for i, list := range outputs {
			if got := list[i%3*5]; !(math.Abs(got-want[i]) < 1e-6) {
				t.Errorf("%s gives %g in list %d, want %g", kind, got, i, want[i])
			}
		}
	}
}

// The bag was made by another build, so it shows what replay does elsewhere too.
func TestTheBagOfTheFirstRelease(t *testing.T) {
	var trace bytes.Buffer
	given := onboard.Table.New()
	must(0, given.Assign("seed=2", "--set"))
	result := must(replay.Run(t.Context(), firstRelease+"flight.mcap", replay.Options{Check: true, Parameters: given, Trace: &trace}))
	if result.Setpoints != 10 || result.Differing == 0 || !strings.Contains(result.Inexact, "recorded by") || len(result.Warnings) != 1 {
		t.Errorf("%+v", result)
	}
	same(t, "the name", result.Name, "First release")
	same(t, "what differs from the recorded parameters", result.Changed, []string{"seed"})
	closest := result.Closest
	same(t, "the closest call", fmt.Sprintf("%.1f m from %s", closest.Clearance, closest.With), `35.9 m from obstacle "mast"`)

	rows := strings.Fields(trace.String())
	last := strings.Split(rows[len(rows)-1], ",")
	same(t, "the last state", last[:5], []string{"1.8", "31.094378351805318", "0.10627840035868925", "-100.20696993446457", "0.016993955598518615"})
	same(t, "the last recorded command", last[8:11], []string{"19.083263057344023", "0.07990512122916811", "0.012427531608593393"})
}
