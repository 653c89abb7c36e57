package live_test

import (
	"context"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/onboard"
	"github.com/pimppi/pimppi/internal/onboard/live"
	"github.com/pimppi/pimppi/internal/onboard/loop"
	"github.com/pimppi/pimppi/internal/support/textfile"
)

// machine stands in for guidance under a real loop. With the default settings its tick takes about standard.
type machine struct {
	standard time.Duration
	config   guidance.Config
	limit    int

	store  *live.Store[onboard.Settings]
	stamp  time.Time
	oldest time.Duration // that a setpoint became since the first change
	tuned  bool
}

func (m *machine) Take(_ time.Duration, input guidance.Input) error {
	switch input := input.(type) {
	case guidance.Settings:
		m.config, m.tuned = input.Config, true
	case guidance.SampleLimit:
		m.limit = input.Samples
	}
	return nil
}

func (m *machine) Tick(time.Duration) guidance.Output {
	planner := m.config.Planner
	if m.limit > 0 {
		planner.Samples = min(planner.Samples, m.limit)
	}
	projection := float64(planner.Horizon()) / float64(planner.KnotSpacing) * float64(planner.Iterations+1)
	took := time.Duration(float64(m.standard) * float64(planner.Samples+50) / 1074 * (float64(planner.Steps) + projection) / 220)
	if took > 50*time.Millisecond {
		took *= 3 // It outlasts its time slice, and shares the processor.
	}
	time.Sleep(took)
	return guidance.Output{HasSetpoint: true}
}

func (m *machine) Ticked(tick loop.Tick) {
	if m.tuned {
		m.oldest = max(m.oldest, time.Since(m.stamp))
	}
	m.stamp = time.Now().Add(-tick.Took)
}

func (*machine) Drop(error)                   {}
func (*machine) Dropped(error)                {}
func (*machine) Limited(guidance.SampleLimit) {}

type changes map[string]any

func (m *machine) set(wanted changes) error {
	var list []live.Parameter
	for name, value := range wanted {
		list = append(list, live.Parameter{Name: name, Value: value})
	}
	_, err := m.store.SetAll(list)
	return err
}

// fly tunes a node that has settled on its first settings, and flies on until any shed samples could have returned.
func (m *machine) fly(t *testing.T, first changes, tune func()) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		values := onboard.Table.New()
		for name, value := range first {
			if err := values.Set(name, value, textfile.Place{}); err != nil {
				t.Fatal(err)
			}
		}
		if err := values.Check(); err != nil {
			t.Fatal(err)
		}
		m.config = values.Settings.Guidance
		ticks := loop.New(m, m.config, values.Settings.Period(), loop.WallClock())
		m.store = live.New(values, onboard.Tuning(ticks, values.Settings.Period()))
		ctx, cancel := context.WithTimeout(t.Context(), 80*time.Second)
		defer cancel()
		go func() {
			time.Sleep(30 * time.Second)
			tune()
		}()
		ticks.Run(ctx, m)
	})
}

func TestNoAcceptedChangeLetsASetpointGoStale(t *testing.T) {
	const bridgeTimeout = 500 * time.Millisecond
	const tooLong = "keep the setpoints fresh"
	most := changes{"samples": 65536}
	for name, test := range map[string]struct {
		standard time.Duration
		first    changes
		changes  []changes // with no tick between them
		refusal  string    // of the last
	}{
		"twice the samples":             {2 * time.Millisecond, nil, []changes{{"samples": 2048}}, ""},
		"the most on a quick machine":   {2 * time.Millisecond, nil, []changes{most}, ""},
		"the most on a slower one":      {3500 * time.Microsecond, nil, []changes{most}, tooLong},
		"the most in two steps":         {8 * time.Millisecond, nil, []changes{{"samples": 8192}, most}, tooLong},
		"the most while shedding":       {30 * time.Millisecond, changes{"samples": 16384}, []changes{most}, tooLong},
		"shed samples traded for steps": {10 * time.Millisecond, most, []changes{{"samples": 2048, "steps": 2000}}, tooLong},
		"samples traded for iterations": {10 * time.Millisecond, nil, []changes{{"samples": 1, "projection.iterations": 1000, "knot_spacing": 0.04}}, tooLong},
		"knots":                         {10 * time.Millisecond, nil, []changes{{"knot_spacing": 0.04}}, tooLong},
		"relief while shedding":         {10 * time.Millisecond, most, []changes{{"samples": 60000}, {"steps": 90}, {"weights.goal": 2}}, ""},
		"a wider limit while shedding":  {10 * time.Millisecond, most, []changes{{"limits.airspeed.max": 24}}, ""},
		"a slow rate":                   {2 * time.Millisecond, nil, []changes{{"rate": 3}}, ""},
		"too slow a rate":               {2 * time.Millisecond, nil, []changes{{"rate": 2}}, "setpoint_timeout"},
		"a slow rate while shedding":    {10 * time.Millisecond, most, []changes{{"rate": 3}}, "setpoint_timeout"},
		"a short time-out":              {10 * time.Millisecond, nil, []changes{{"timeouts.odometry": 0.01}}, "keep the odometry fresh"},
	} {
		t.Run(name, func(t *testing.T) {
			m := machine{standard: test.standard}
			m.fly(t, test.first, func() {
				for i, wanted := range test.changes {
					if err := m.set(wanted); i < len(test.changes)-1 || test.refusal == "" {
						if err != nil {
							t.Errorf("%v: %v", wanted, err)
						}
					} else if err == nil || !strings.Contains(err.Error(), test.refusal) {
						t.Errorf("%v: got %v, want %q", wanted, err, test.refusal)
					}
				}
			})
			if m.oldest >= bridgeTimeout {
				t.Errorf("a setpoint became %v old", m.oldest)
			}
		})
	}
}

func TestTheFirstRateMayBeSetAgain(t *testing.T) {
	m := machine{standard: 2 * time.Millisecond}
	m.fly(t, changes{"rate": 1}, func() {
		for _, wanted := range []changes{{"samples": 2048}, {"rate": 10}, {"rate": 1}} {
			if err := m.set(wanted); err != nil {
				t.Errorf("%v: %v", wanted, err)
			}
		}
	})
}
