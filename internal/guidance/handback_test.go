package guidance_test

import (
	"math"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/guidance/wayout"
	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

func TestInOpenSkyTheHoldIsClear(t *testing.T) {
	s := newScript(t)
	s.tell(guidance.Obstacles{List: []guidance.Obstacle{{Obstacle: rollout.Obstacle{Position: at(0, 300), Radius: 20}}}})
	if setpoint := s.fly(tick).Setpoint; !setpoint.HoldClear || len(setpoint.Escape) > 0 {
		t.Fatalf("clear: %v, with an escape of %d", setpoint.HoldClear, len(setpoint.Escape))
	}
	s.tell(guidance.AutopilotState{Engaged: true, HoldRadius: 250})
	if s.fly(tick).Setpoint.HoldClear {
		t.Fatal("a circle of 250 m counts as clear")
	}
}

func TestAnEscapeKeepsTheLimitsAndEndsWhereACircleIsClear(t *testing.T) {
	sphere := rollout.Obstacle{Position: at(90, 30), Radius: 25}
	slope := ground(func(north float64) float32 { return float32(50 + min(max(north-1000, 0)*0.5, 45)) })
	fence := rollout.NewFence(rollout.Zone{Centre: at(0, 420), Radius: 500})
	for name, c := range map[string]struct {
		input     guidance.Input
		clearance func(rollout.Vector) float64
	}{
		"obstacle": {guidance.Obstacles{List: []guidance.Obstacle{{Obstacle: sphere}}}, func(p rollout.Vector) float64 { return sphere.Clearance(p) - 5 }},
		"fence":    {guidance.Fence{Fence: fence}, fence.Clearance},
		"terrain": {
			guidance.Terrain{Grid: slope, Band: projection.Range{Min: 15, Max: 60}},
			func(p rollout.Vector) float64 { return -p.Down - slope.Height(p.North, p.East) - 15 },
		},
	} {
		t.Run(name, func(t *testing.T) {
			s := newScript(t)
			s.tell(c.input)
			output := s.fly(time.Second)
			escape, step := output.Setpoint.Escape, wayout.Step.Seconds()
			if output.Setpoint.HoldClear || len(escape) < 2 || escape[0] != output.Setpoint.Command {
				t.Fatalf("clear: %v, escape: %v", output.Setpoint.HoldClear, escape)
			}
			for k := 2; k < len(escape); k++ {
				for channel, bounds := range output.Setpoint.Limits.ByChannel() {
					a, b, c := mppi.ByChannel(escape[k-2])[channel], mppi.ByChannel(escape[k-1])[channel], mppi.ByChannel(escape[k])[channel]
					if max(bounds.Value.Excess(c), bounds.Rate.Excess((c-b)/step), bounds.Acceleration.Excess((c-2*b+a)/step/step)) > 1e-9 {
						t.Fatalf("channel %d breaks a bound at step %d", channel, k)
					}
				}
			}
			track := make([]rollout.State, len(escape))
			mppi.DefaultConfig().Model.Fly(output.Plan[0], rollout.Vector{}, escape, step, track)
			var circle []rollout.State
			for angle := 0.0; angle < 2*math.Pi; angle += 0.05 {
				onCircle := rollout.Vector{North: math.Cos(angle), East: math.Sin(angle)}.Scale(80)
				circle = append(circle, rollout.State{Position: track[len(escape)-1].Position.Add(onCircle)})
			}
			for k, state := range slices.Concat(track, circle) {
				if clearance := c.clearance(state.Position); !(clearance >= 0) {
					t.Fatalf("point %d of %d and the circle is %g m short of clear", k, len(escape), -clearance)
				}
			}
		})
	}
}

func TestWithNowhereToHoldThereIsNoEscape(t *testing.T) {
	s := newScript(t)
	s.tell(guidance.Fence{Fence: rollout.NewFence(rollout.Zone{Centre: at(0, 60), Radius: 100})})
	if setpoint := s.fly(tick).Setpoint; setpoint.HoldClear || len(setpoint.Escape) > 0 {
		t.Fatalf("clear: %v, with an escape of %d", setpoint.HoldClear, len(setpoint.Escape))
	}
}

func TestAMissingWorldWithholdsSetpoints(t *testing.T) {
	s := newScript(t)
	s.tell(guidance.Missing{What: "the terrain needs an origin"})
	s.expect(s.fly(tick), guidance.Waiting, false, "needs an origin")
	s.tell(guidance.Missing{})
	s.expect(s.fly(tick), guidance.Circling, true, "no goal")
}

func TestNewSettingsMakeNoJump(t *testing.T) {
	for name, change := range map[string]func(*mppi.Config){
		"samples": func(c *mppi.Config) { c.Samples = 64 },
		"horizon": func(c *mppi.Config) { c.Steps, c.KnotSpacing = 60, 1500*time.Millisecond },
		"limits": func(c *mppi.Config) {
			c.Limits.Roll.Value, c.Limits.Airspeed.Value.Max = projection.Symmetric(0.1), 15
		},
	} {
		s := newScript(t)
		s.tell(guidance.Goal{Position: at(0, 900)})
		before, config := s.fly(1400*time.Millisecond).Setpoint, guidance.DefaultConfig()
		config.Planner.Samples = 128
		change(&config.Planner.Config)
		s.tell(guidance.Settings{Config: config})
		for range 30 {
			after := s.fly(tick).Setpoint
			for channel, bounds := range after.Limits.ByChannel() {
				rate := (mppi.ByChannel(after.Command)[channel] - mppi.ByChannel(before.Command)[channel]) / tick.Seconds()
				if bounds.Acceleration.Excess(2*(rate-mppi.ByChannel(before.Rate)[channel])/tick.Seconds()) > 1e-9 {
					t.Fatalf("%s: channel %d jumped from %+v to %+v", name, channel, before.Command, after.Command)
				}
			}
			before = after
		}
		if config.Planner.Limits.Roll.Value.Excess(before.Command.Roll) > 1e-9 {
			t.Errorf("%s: the roll is still %g", name, before.Command.Roll)
		}
		config.Planner.Samples = 0
		if s.Take(s.now, guidance.Settings{Config: config}) == nil {
			t.Errorf("%s: took 0 samples", name)
		}
	}
}

func TestPicturesChangeNothing(t *testing.T) {
	watched, unwatched := newScript(t), newScript(t)
	unwatched.fly(tick)
	watched.fly(tick).Picture.WantSamples(5)
	output := watched.fly(tick)
	if samples := output.Picture.Samples(); len(samples) != 5 || samples[4].Track[0] != output.Plan[0] || samples[4].Cost <= 0 {
		t.Fatalf("%d samples", len(samples))
	}
	if !reflect.DeepEqual(output.Plan, unwatched.fly(tick).Plan) {
		t.Error("the plan depends on the viewer")
	}
	if len(watched.fly(tick).Picture.Samples()) > 0 {
		t.Error("kept samples unasked")
	}
}
