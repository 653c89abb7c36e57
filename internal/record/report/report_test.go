package report

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/plot/plotter"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// RollExcess is for the tests that need the simulator, and so are outside the package.
func (l *Log) RollExcess(order int) float64 { return l.commands[1].orders[order].excess }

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
