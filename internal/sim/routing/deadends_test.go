package routing

import (
	"syscall"
	"testing"

	"github.com/pimppi/pimppi/internal/guidance/router"
	"github.com/pimppi/pimppi/internal/sim"
)

// deadEnds are asked as in flight.
func deadEnds(tb testing.TB, count int) (queries []router.Query) {
	tb.Helper()
	scenarios, err := sim.Benchmark{Task: sim.DeadEndTask, Count: count}.Scenarios(asItIs)
	if err != nil {
		tb.Fatal(err)
	}
	for _, scenario := range scenarios {
		query, _ := newQuery(scenario)
		query.Unaided = false
		queries = append(queries, query)
	}
	return queries
}

func TestADeadEndLeadsToACircleNearerTheGoal(t *testing.T) {
	for i, query := range deadEnds(t, 10) {
		route := must(router.Find(t.Context(), query))(t)
		away := query.Targets[0].Position.Sub(query.Start).Norm()
		if b := route.Blocked; route.Circle.Radius == 0 || b != nil && (b.GaveUp || !(b.Short < away)) {
			t.Errorf("%d: from %.0f m away, it ends on %+v with %#v", i, away, route.Circle, b)
		}
	}
}

// BenchmarkDeadEnds gives processor time, which other work on the machine does not stretch.
func BenchmarkDeadEnds(b *testing.B) {
	used := func() float64 {
		var usage syscall.Rusage
		if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
			b.Fatal(err)
		}
		return float64(usage.Utime.Nano()+usage.Stime.Nano()) / 1e6
	}
	queries := deadEnds(b, 300)
	var sum, worst, stranded float64
	for b.Loop() {
		for _, query := range queries {
			began := used()
			route, err := router.Find(b.Context(), query)
			if err != nil {
				b.Fatal(err)
			}
			took := used() - began
			if sum, worst = sum+took, max(worst, took); route.Circle.Radius == 0 {
				stranded++
			}
		}
	}
	b.ReportMetric(sum/float64(b.N*len(queries)), "mean-ms")
	b.ReportMetric(worst, "worst-ms")
	b.ReportMetric(stranded/float64(b.N), "without-a-circle")
}
