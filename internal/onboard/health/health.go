// Package health sums up the node's ticks for /diagnostics. It needs no ROS, and reads no clock.
package health

import (
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/onboard/loop"
)

// Level has the values of diagnostic_msgs/DiagnosticStatus.
type Level byte

// The levels, from good to bad.
const (
	OK Level = iota
	Warn
	Error
	Stale
)

// Item is the health of one part.
type Item struct {
	Name    string
	Level   Level
	Message string
	Values  []Value
}

// Value is a figure of an item.
type Value struct{ Key, Text string }

// Monitor is safe for concurrent use. Its zero value is ready.
type Monitor struct {
	mutex   sync.Mutex
	status  guidance.Status // of the last tick
	period  time.Duration
	worst   Item            // of the planner since the last report, so that a short fault shows
	took    []time.Duration // since the last report
	dropped uint64          // at the last report
	silent  int             // reports in a row with no tick
}

// Observe notes a tick.
func (m *Monitor) Observe(tick loop.Tick) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.status, m.period = tick.Status, tick.Period
	m.status.Skipped = nil // Guidance may reuse it.
	m.took = append(m.took, tick.Took)
	if item := plannerItem(tick.Status); item.Level >= m.worst.Level {
		m.worst = item
	}
}

// Report covers the ticks since the last one. Call it about once a second.
func (m *Monitor) Report() []Item {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	planner := m.worst
	if m.silent++; len(m.took) > 0 {
		m.silent = 0
	} else if planner = plannerItem(m.status); m.silent > 1 || m.period == 0 { // At 1 Hz, one report may miss the tick.
		planner = Item{Name: planner.Name, Level: Stale, Message: "no ticks; with use_sim_time, /clock is silent or paused"}
	}
	planner.Values = []Value{
		{"state", string(m.status.State)}, {"backend", m.status.Backend},
		{"obstacle clearance (m)", metres(m.status.ObstacleClearance)}, {"ground clearance (m)", metres(m.status.GroundClearance)},
		{"fence clearance (m)", metres(m.status.FenceClearance)}, {"waypoints left", fmt.Sprint(m.status.WaypointsLeft)},
	}
	items := []Item{planner, m.timingItem(), m.inputsItem(), wayHomeItem(m.status.WayHome)}
	m.worst, m.took, m.dropped = Item{}, m.took[:0], m.status.Dropped
	return items
}

func plannerItem(status guidance.Status) Item {
	item := Item{Name: "planner", Message: string(status.State)}
	if status.Reason != "" {
		item.Message += ": " + status.Reason
	}
	switch {
	case status.Unsafe || status.State == guidance.Stale || status.State == guidance.Failed:
		item.Level = Error
	case status.State == guidance.Waiting || status.State == guidance.Flying && status.Reason != "":
		item.Level = Warn
	}
	return item
}

func wayHomeItem(home guidance.Homing) Item {
	item := Item{Name: "way home", Message: home.String()}
	if home.Ready {
		item.Values = []Value{{"length (m)", metres(home.Length)}, {"time (s)", fmt.Sprintf("%.0f", home.Time)}}
	}
	if home.Warning != "" {
		item.Message += "; " + home.Warning
	}
	if home.Blocked != "" || home.Warning != "" {
		item.Level = Warn
	}
	return item
}

func (m *Monitor) timingItem() Item {
	item := Item{Name: "timing", Message: "ticks fit their period", Values: []Value{{"ticks", fmt.Sprint(len(m.took))}}}
	if len(m.took) == 0 {
		item.Message = "no ticks"
		return item
	}
	slices.Sort(m.took)
	median := m.took[len(m.took)/2]
	if median > m.period {
		item.Level, item.Message = Warn, "ticks take longer than their period; lower rate, samples or steps"
	}
	item.Values = append(item.Values, Value{"period (ms)", milliseconds(m.period)},
		Value{"median tick (ms)", milliseconds(median)}, Value{"longest tick (ms)", milliseconds(m.took[len(m.took)-1])})
	return item
}

func (m *Monitor) inputsItem() Item {
	item := Item{Name: "inputs", Message: "no message is being dropped", Values: []Value{
		{"dropped", fmt.Sprint(m.status.Dropped)}, {"last drop", m.status.LastDrop},
	}}
	if m.status.Dropped > m.dropped {
		item.Level, item.Message = Warn, "dropped a message: "+m.status.LastDrop
	}
	return item
}

func metres(distance float64) string { return fmt.Sprintf("%.1f", distance) }

func milliseconds(span time.Duration) string { return fmt.Sprintf("%.2f", span.Seconds()*1e3) }
