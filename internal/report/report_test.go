package report

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/plot/plotter"

	"github.com/pimppi/pimppi/internal/params"
	"github.com/pimppi/pimppi/internal/sim"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const hostile = `
name: "<script>alert(1)</script>\e[2J"
start: {}
goal: {north: 0, east: -50000}
obstacles: [{north: 100, east: 0, down: -20, radius: 10}]`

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
	scenario, err := sim.Parse("s", hostile, func(*params.Planner) error { return nil })
	if err != nil {
		t.Fatal(err)
	}
	scenario.Terrain = terrain
	var html, terminal strings.Builder
	result := scenario.Score(trace)
	if err := WriteHTML(&html, scenario, trace, result); err != nil {
		t.Fatal(err)
	}
	if err := WriteResult(&terminal, result, scenario.Channels()); err != nil {
		t.Fatal(err)
	}
	return html.String(), terminal.String()
}

func TestAFailedFlightIsShownAsSuch(t *testing.T) {
	page, text := render(t, northward(100, 4), nil)
	for _, want := range []string{"NOT CLEAN: hit obstacle 1", "EXCEEDED"} {
		if !strings.Contains(page, want) || !strings.Contains(text, want) {
			t.Errorf("%q is not in both the page and the text", want)
		}
	}
	for part, want := range map[string]int{"<svg": 11, `class="exceeded"`: 2, "<script": 0, "&lt;script&gt;": 2, "bearing of 270°": 1, "NaN": 0} {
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
	if page, _ := render(t, northward(200_000, 4), nil); len(page) > 2<<20 {
		t.Errorf("a long flight takes %d bytes", len(page))
	}
}

func TestThinningKeepsSpikesInOrder(t *testing.T) {
	got := thin([]float64{0, 1, 2, 3, 4, 5}, []float64{0, 9, 0, -9, 0, 1}, 5)
	if want := (plotter.XYs{{X: 1, Y: 9}, {X: 3, Y: -9}, {X: 5, Y: 1}}); !slices.Equal(got, want) {
		t.Errorf("got %v", got)
	}
}

func TestTheMapHasOneScale(t *testing.T) {
	c := newChart(pageWidth, mapHeight, "east, m", "north, m")
	shown := c.fit(northward(1000, 4), rollout.Vector{})
	c.show(shown.east, shown.north)
	area := c.DataCanvas(c.frame())
	if ratio := width(shown.east) / width(shown.north) * float64(area.Size().Y/area.Size().X); math.Abs(ratio-1) > 0.02 {
		t.Errorf("a circle would be %.3f times as high as wide", ratio)
	}
}
