package report_test

import (
	"math"
	"strings"
	"testing"
	"time"

	"github.com/pimppi/pimppi/internal/onboard"
	"github.com/pimppi/pimppi/internal/record/judge"
	"github.com/pimppi/pimppi/internal/record/report"
	"github.com/pimppi/pimppi/internal/sim"
	"github.com/pimppi/pimppi/internal/sim/simreport"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const hostile = `
name: "<script>alert(1)</script>\e[2J"
start: {}
goal: {north: 0, east: -50000}
obstacles: [{id: "</script><b>", north: 100, east: 0, down: -20, radius: 10}]`

// northward flies through the sphere, with one spike in the roll command.
func northward(ticks int, step float64) (trace sim.Trace) {
	for i := range ticks {
		position := rollout.Vector{North: step * float64(i), Down: -20}
		trace = append(trace, sim.Tick{Time: time.Duration(i) * time.Second / 4, State: rollout.State{Position: position}, Command: rollout.Command{Airspeed: 16}})
	}
	trace[ticks/2].Command.Roll = 0.2
	return trace
}

func render(t *testing.T, trace sim.Trace, terrain *rollout.Terrain) (page, text string) {
	t.Helper()
	scenario, err := sim.Parse("s", hostile, func(*onboard.Values) error { return nil })
	if err != nil {
		t.Fatal(err)
	}
	scenario.Terrain = terrain
	var html, terminal strings.Builder
	result, log := scenario.Score(trace), simreport.LogOfTrace(scenario, trace)
	if err := log.WriteHTML(&html, simreport.Summarise(scenario, result)); err != nil {
		t.Fatal(err)
	}
	if err := simreport.WriteResult(&terminal, scenario, result); err != nil {
		t.Fatal(err)
	}
	// The log measures as it goes what the simulator does afterwards.
	if closest := log.Verdict().Closest; math.Abs(closest.Clearance-*result.Clearance) > 1e-9 {
		t.Errorf("the log's clearance is %g, and the simulator's %g", closest.Clearance, *result.Clearance)
	}
	for order, name := range judge.Orders {
		if got, want := log.RollExcess(order), result.Residuals["roll"][name].Max; math.Abs(got-want) > 1e-9 {
			t.Errorf("the log's residual of the %s is %g, and the simulator's %g", name, got, want)
		}
	}
	return html.String(), terminal.String()
}

func TestAFailedFlightIsShownAsSuch(t *testing.T) {
	page, text := render(t, northward(100, 4), nil)
	for _, want := range []string{"NOT CLEAN: hit obstacle", "EXCEEDED"} {
		if !strings.Contains(page, want) || !strings.Contains(text, want) {
			t.Errorf("%q is not in both the page and the text", want)
		}
	}
	for part, want := range map[string]int{
		"<svg": 12, `class="exceeded"`: 2, "<script": 2, "</script": 2, "<b>": 0, "&lt;script&gt;": 2, "bearing of 270°": 1, "NaN": 0, "ZgotmplZ": 0,
	} {
		if got := strings.Count(page, part); got != want {
			t.Errorf("the page holds %q %d times, want %d", part, got, want)
		}
	}
	if strings.Contains(text, "\x1b") {
		t.Error("the name sent an escape to the terminal")
	}
}

func TestOddFlightsCanBeDrawn(t *testing.T) {
	hole := float32(math.NaN())
	patch := &rollout.Terrain{North: -10, East: -10, Spacing: 40, Rows: 3, Columns: 2, Heights: []float32{0, 1, 2, 3, hole, 5}}
	if page, _ := render(t, northward(100, 4), patch); !strings.Contains(page, "data:image/") {
		t.Error("the ground is not drawn")
	}
	render(t, northward(3, 0), nil)
	render(t, northward(3, 0), &rollout.Terrain{North: 9000, Spacing: 1, Rows: 2, Columns: 2, Heights: make([]float32, 4)})
	if page, _ := render(t, northward(60_000, 4), nil); len(page) > 2<<20 {
		t.Errorf("a long flight takes %d bytes", len(page))
	}
	var page strings.Builder
	if err := (&report.Log{}).WriteHTML(&page, report.Summary{}); err != nil || !strings.Contains(page.String(), "nothing to draw") {
		t.Errorf("an empty log: %v", err)
	}
}
