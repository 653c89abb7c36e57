package report

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/plot/plotter"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/onboard"
	"github.com/pimppi/pimppi/internal/sim"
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
	result, log := scenario.Score(trace), LogOfTrace(scenario, trace)
	if err := log.WriteHTML(&html, Summarise(scenario, result)); err != nil {
		t.Fatal(err)
	}
	if err := WriteResult(&terminal, scenario, result); err != nil {
		t.Fatal(err)
	}
	// The log measures as it goes what the simulator does afterwards.
	if closest := log.Verdict().Closest; math.Abs(closest.Clearance-*result.Clearance) > 1e-9 {
		t.Errorf("the log's clearance is %g, and the simulator's %g", closest.Clearance, *result.Clearance)
	}
	for order, name := range sim.Orders {
		if got, want := log.commands[1].orders[order].excess, result.Residuals["roll"][name].Max; math.Abs(got-want) > 1e-9 {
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
	if err := (&Log{}).WriteHTML(&page, Summary{}); err != nil || !strings.Contains(page.String(), "nothing to draw") {
		t.Errorf("an empty log: %v", err)
	}
}

func TestASeriesKeepsItsSpikesAndGaps(t *testing.T) {
	var s series
	for i := range 20 * mostBuckets {
		s.add(float64(i), map[int]float64{777: 9, 778: -9, 5000: math.NaN()}[i])
	}
	lines := s.lines()
	if spike := slices.Index(lines[0], plotter.XY{X: 777, Y: 9}); len(s.buckets) > mostBuckets || len(lines) != 2 || spike < 0 || lines[0][spike+1].Y != -9 {
		t.Errorf("%d buckets in %d lines; the spike is at %d", len(s.buckets), len(lines), spike)
	}
}

func TestFramesStayFewAndEven(t *testing.T) {
	var frames thinned[int]
	for i := range 100_000 {
		if seconds := 5 + float64(i)/50; frames.due(seconds) {
			frames.add(seconds, i, mostFrames)
		}
	}
	ticks := slices.Concat(frames.items, []int{100_000})
	for i := range ticks[1:] {
		if len(frames.items) > mostFrames || ticks[i+1]-ticks[i] > 2*100_000/mostFrames {
			t.Fatalf("of %d frames, one is at tick %d and the next at %d", len(frames.items), ticks[i], ticks[i+1])
		}
	}
}

func TestEventsAreJoined(t *testing.T) {
	var e events
	for i := range 50 {
		e.ticked(float64(i), &guidance.Status{State: guidance.Flying, Unsafe: true, Reason: fmt.Sprintf("no safe plan: %d m", i%30)})
	}
	if last := e.List[len(e.List)-1]; len(e.List) != 3 || last.Reason != "no safe plan: 29 m" || last.Until != 49 || !last.Alarm {
		t.Fatalf("%+v", e.List)
	}
}

func TestTheMapHasOneScale(t *testing.T) {
	c := newChart(mapWidth, mapHeight, "east, m", "north, m")
	shown := c.fit([]rollout.Vector{{}, {North: 4000}}, nil)
	c.mark(rollout.Vector{North: shown.north.Max}, "goal", nil, ink)
	c.show(shown.east, shown.north)
	area := c.DataCanvas(c.frame())
	if ratio := width(shown.east) / width(shown.north) * float64(area.Size().Y/area.Size().X); math.Abs(ratio-1) > 0.02 {
		t.Errorf("a circle would be %.3f times as high as wide", ratio)
	}
}
