package doctor

import (
	"fmt"
	"slices"
	"time"

	"github.com/pimppi/pimppi/internal/planner/backends"
)

// Each backend is timed for this long, and for at least this many ticks.
const (
	timingSpan  = 300 * time.Millisecond
	fewestTicks = 3
)

func timeBackend(name string) Finding {
	finding := Finding{Name: "tick on " + name, State: Broken}
	times, err := timeTicks(name)
	if err != nil {
		finding.Detail = err.Error()
		return finding
	}
	slices.Sort(times)
	finding.State, finding.Milliseconds = OK, times[len(times)/2]
	finding.Detail = fmt.Sprintf("%.2f ms; the slowest of %d took %.2f ms", finding.Milliseconds, len(times), times[len(times)-1])
	return finding
}

func timeTicks(name string) (milliseconds []float64, err error) {
	backend, err := backends.Open(name, 0)
	if err != nil {
		return nil, err
	}
	defer backend.Close()
	opened := backend.Name()
	tick, err := backends.TrialTick(backend)
	if err == nil {
		err = tick() // The first allocates.
	}
	for start := time.Now(); err == nil && (len(milliseconds) < fewestTicks || time.Since(start) < timingSpan); {
		began := time.Now()
		err = tick()
		milliseconds = append(milliseconds, 1000*time.Since(began).Seconds())
	}
	if err == nil && backend.Name() != opened {
		err = fmt.Errorf("it fell back to %s; if the GPU is only slow or shared, raise %s", backend.Name(), backends.TimeoutVariable)
	}
	return milliseconds, err
}
