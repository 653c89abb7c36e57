package health_test

import (
	"slices"
	"testing"
	"time"

	"github.com/pimppi/pimppi/internal/pilot"
	"github.com/pimppi/pimppi/internal/ros/health"
	"github.com/pimppi/pimppi/internal/ros/loop"
)

func tick(took time.Duration, status pilot.Status) loop.Tick {
	return loop.Tick{Output: pilot.Output{Status: status, HasSetpoint: status.State == pilot.Flying}, Took: took, Period: 20 * time.Millisecond}
}

func TestEachReportCoversItsOwnTicks(t *testing.T) {
	const quick, slow = time.Millisecond, 30 * time.Millisecond
	const ok, warn, fault, stale = health.OK, health.Warn, health.Error, health.Stale
	good, unsafe := pilot.Status{State: pilot.Flying}, pilot.Status{State: pilot.Flying, Unsafe: true}
	dropped := pilot.Status{State: pilot.Flying, Dropped: 1}
	var monitor health.Monitor
	for _, step := range []struct {
		name     string
		ticks    []loop.Tick
		want     []health.Level // planner, timing, inputs
		tickTime time.Duration
	}{
		{"no clock yet", nil, []health.Level{stale, ok, ok}, 0},
		{"waiting", []loop.Tick{tick(quick, pilot.Status{State: pilot.Waiting})}, []health.Level{warn, ok, ok}, 0},
		{"one bad tick", []loop.Tick{tick(quick, good), tick(slow, unsafe), tick(quick, good)}, []health.Level{fault, ok, ok}, quick},
		{"slow, with a drop", []loop.Tick{tick(slow, dropped)}, []health.Level{ok, warn, warn}, slow},
		{"mended", []loop.Tick{tick(quick, dropped)}, []health.Level{ok, ok, ok}, quick},
		{"between two ticks", nil, []health.Level{ok, ok, ok}, quick},
		{"paused", nil, []health.Level{stale, ok, ok}, quick},
	} {
		for _, each := range step.ticks {
			monitor.Observe(each)
		}
		var levels []health.Level
		for _, item := range monitor.Report() {
			levels = append(levels, item.Level)
		}
		if !slices.Equal(levels, step.want) || monitor.TickTime() != step.tickTime {
			t.Errorf("%s: levels %v and a tick of %v, want %v and %v", step.name, levels, monitor.TickTime(), step.want, step.tickTime)
		}
	}
}
