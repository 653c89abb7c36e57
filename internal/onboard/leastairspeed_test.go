package onboard

import (
	"math"
	"testing"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/rollout"
)

func TestTheLeastAirspeedFollowsTheAirUnlessItIsSet(t *testing.T) {
	for text, follows := range map[string]bool{"": true, "limits.airspeed.min: 20.2": false, "limits.airspeed.min: 20.2\nfollow_air: true": true} {
		values, _ := load(t, mapperSheet+"limits.roll.max: 0.6\nsamples: 1\n"+text)
		runtime, err := Start(t.Context(), values)
		if err != nil {
			t.Fatal(err)
		}
		var now time.Duration
		check := func(what string, height, wind, low, high float64) {
			t.Helper()
			var least float64
			for range 2 {
				now += time.Second
				_ = runtime.Take(now, guidance.AirData{Airspeed: 24, Wind: rollout.Vector{North: wind}, HasWind: true})
				_ = runtime.Take(now, guidance.Odometry{Position: rollout.Vector{Down: -height}, Velocity: rollout.Vector{North: 24 + wind}})
				least = runtime.Tick(now).Setpoint.Limits.Airspeed.Value.Min
			}
			if !follows {
				low, high = 20.2, 20.2
			}
			if least < low || least > high {
				t.Errorf("%s, with %q, it is %g; want %g to %g", what, text, least, low, high)
			}
		}
		// In this bank the wing stalls at 16.5 m/s at sea level, and at 19.2 m/s at 3000 m. Pulling up adds 8 %.
		check("low and in light wind", 100, 5, 20.2, 20.2)
		check("after a climb", 3000, 0, 23, 23.6)
		check("after a descent", 100, 0, 20.2, 20.2)
		check("in strong wind", 100, 14, 24.2, 24.8)
		check("in a storm", 100, 27, 28, 28)
		runtime.change(func() {
			runtime.view.Origin = &geo.Origin{Position: geo.Position{Latitude: 46, Longitude: 9, Altitude: 2900}}
		})
		check("over a high field", 100, 0, 23, 23.6)

		changed := values.Settings.Guidance
		changed.Planner.Temperature *= 2
		_ = runtime.Take(now, guidance.Settings{Config: changed})
		check("after another parameter has changed", 100, 0, 23, 23.6)
		if changed.Planner.Limits.Airspeed.Value.Min = 21; text == "" {
			_ = runtime.Take(now, guidance.Settings{Config: changed})
			check("once it is set in flight", 100, 0, 21, 21)
		}
		_ = runtime.Close()
	}
}

func TestTheLeastAirspeedRisesWithGustsThatTheWindDoesNotForetell(t *testing.T) {
	values, _ := load(t, mapperSheet+"limits.roll.max: 0.6\nsamples: 1")
	runtime, err := Start(t.Context(), values)
	if err != nil {
		t.Fatal(err)
	}
	defer runtime.Close()
	var least float64
	for now := time.Second; now <= time.Minute; now += time.Second {
		_ = runtime.Take(now, guidance.Odometry{Position: rollout.Vector{Down: -100}, Velocity: rollout.Vector{North: 24}})
		_ = runtime.Take(now, guidance.AirData{Airspeed: 24 + 2*math.Sin(now.Seconds()), HasWind: true})
		least = runtime.Tick(now).Setpoint.Limits.Airspeed.Value.Min
	}
	// The sensor feels 1.4 m/s RMS, which is two thirds of the gusts.
	if least < 21.5 || least > 23.5 {
		t.Errorf("it is %g m/s in calm but gusty air", least)
	}
}
