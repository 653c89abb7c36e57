package health_test

import (
	"slices"
	"testing"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/onboard/health"
	"github.com/pimppi/pimppi/internal/onboard/loop"
)

func tick(took time.Duration, status guidance.Status) loop.Tick {
	return loop.Tick{Output: guidance.Output{Status: status, HasSetpoint: status.State == guidance.Flying}, Took: took, Period: 20 * time.Millisecond}
}

func TestEachReportCoversItsOwnTicks(t *testing.T) {
	const quick, slow = time.Millisecond, 30 * time.Millisecond
	const ok, warn, fault, stale = health.OK, health.Warn, health.Error, health.Stale
	good, unsafe := guidance.Status{State: guidance.Flying}, guidance.Status{State: guidance.Flying, Unsafe: true}
	dropped := guidance.Status{State: guidance.Flying, Dropped: 1}
	var monitor health.Monitor
	for _, step := range []struct {
		name  string
		ticks []loop.Tick
		want  []health.Level // planner, timing, inputs, way home
	}{
		{"no clock yet", nil, []health.Level{stale, ok, ok, ok}},
		{"waiting", []loop.Tick{tick(quick, guidance.Status{State: guidance.Waiting})}, []health.Level{warn, ok, ok, ok}},
		{"one bad tick", []loop.Tick{tick(quick, good), tick(slow, unsafe), tick(quick, good)}, []health.Level{fault, ok, ok, ok}},
		{"slow, with a drop", []loop.Tick{tick(slow, dropped)}, []health.Level{ok, warn, warn, ok}},
		{"a return into a ridge", []loop.Tick{tick(quick, guidance.Status{State: guidance.Flying, Dropped: 1, WayHome: guidance.Homing{Warning: "a ridge"}})}, []health.Level{ok, ok, ok, warn}},
		{"mended", []loop.Tick{tick(quick, dropped)}, []health.Level{ok, ok, ok, ok}},
		{"between two ticks", nil, []health.Level{ok, ok, ok, ok}},
		{"paused", nil, []health.Level{stale, ok, ok, ok}},
	} {
		for _, each := range step.ticks {
			monitor.Observe(each)
		}
		var levels []health.Level
		for _, item := range monitor.Report() {
			levels = append(levels, item.Level)
		}
		if !slices.Equal(levels, step.want) {
			t.Errorf("%s: levels %v, want %v", step.name, levels, step.want)
		}
	}
}
