package cloud

import (
	"math"
	"slices"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/planner/backends"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// BenchmarkTick gives the processor time of the median tick 40 m over sensed land, as a multiple of one with no layer.
func BenchmarkTick(b *testing.B) {
	hills := func(x, y float64) float64 { return 35 + 25*math.Sin(x/90+y/200)*math.Cos(y/130) }
	for _, c := range []struct {
		name   string
		points int
		height func(x, y float64) float64
	}{
		{"flat", 100_000, func(_, _ float64) float64 { return 60 }},
		{"hills", 100_000, hills},
		{"hills-tenfold", 1_000_000, hills},
		{"town", 100_000, func(x, y float64) float64 { return 30 + 30*math.Sin(7*math.Floor(x/8)*math.Floor(y/8)) }},
	} {
		b.Run(c.name, func(b *testing.B) {
			r := newRig(b, 1, atOnce)
			r.follow()
			layer, err := r.Read(cloudOf(r.land(c.points, c.height)), r.now)
			if err != nil {
				b.Fatal(err)
			}
			bare, sensing := newTicker(b, guidance.Sensed{}), newTicker(b, layer)
			var without, with []float64
			for b.Loop() {
				without, with = append(without, bare()), append(with, sensing())
			}
			slices.Sort(without)
			slices.Sort(with)
			b.ReportMetric(with[len(with)/2]/without[len(without)/2], "ticks")
			boxes := 0
			for _, tile := range layer.(guidance.Sensed).Tiles {
				boxes += len(tile.Boxes)
			}
			b.ReportMetric(float64(boxes), "boxes")
		})
	}
}

// newTicker returns a function that ticks an aircraft which stays where it is, and gives the seconds that this took.
func newTicker(b *testing.B, layer guidance.Input) func() float64 {
	b.Helper()
	backend, err := backends.Open("auto", 1)
	if err != nil {
		b.Fatal(err)
	}
	b.Cleanup(func() { backend.Close() })
	g, err := guidance.New(guidance.DefaultConfig(), backend)
	if err != nil {
		b.Fatal(err)
	}
	var now time.Duration
	tell := func(input guidance.Input) {
		if err := g.Take(now, input); err != nil {
			b.Fatal(err)
		}
	}
	tell(layer)
	tell(guidance.Goal{Position: rollout.Vector{East: 2000, Down: -100}})
	return func() float64 {
		now += 20 * time.Millisecond
		tell(guidance.Odometry{Position: rollout.Vector{East: -200, Down: -100}, Velocity: rollout.Vector{East: 18}, Yaw: math.Pi / 2})
		began := processorTime()
		g.Tick(now)
		return processorTime() - began
	}
}

// processorTime is in seconds. Unlike the wall clock, it leaves out what other programs take.
func processorTime() float64 {
	var spent unix.Timespec
	_ = unix.ClockGettime(unix.CLOCK_PROCESS_CPUTIME_ID, &spent) // Every process has this clock.
	return float64(spent.Nano()) / 1e9
}
