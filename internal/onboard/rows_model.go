package onboard

import (
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// believeSmallUAV fits the model to a small electric aircraft, since no real one is the paper's ideal.
func believeSmallUAV(config *guidance.Config) {
	config.Delay = 80 * time.Millisecond
	config.Planner.Model.Lag = rollout.Command{Airspeed: 0.5, Roll: 0.25, Pitch: 0.3}
	config.Planner.Model.Climb = projection.Range{Min: -0.2, Max: 0.45}
}

// BelieveIdealAircraft defaults the model to the paper's: no lag, no delay, and thrust and drag to spare.
func BelieveIdealAircraft(values *Values) {
	ideal := Settings{Guidance: guidance.DefaultConfig()}
	for _, row := range modelRows() {
		values.Default(row.Name, row.Get(&ideal))
	}
}

func modelRows() []row {
	model := func(s *Settings) *rollout.Model { return &s.Guidance.Planner.Model }
	return []row{
		{Name: "model.delay", Unit: "s", Max: 2, Field: func(s *Settings) any { return &s.Guidance.Delay },
			Help: "From a tick until its command starts to act."},
		{Name: "model.lag.airspeed", Unit: "s", Max: 20, Field: func(s *Settings) any { return &model(s).Lag.Airspeed },
			Help: "Time constant with which the airspeed follows its command."},
		{Name: "model.lag.roll", Unit: "s", Max: 20, Field: func(s *Settings) any { return &model(s).Lag.Roll },
			Help: "The same for roll."},
		{Name: "model.lag.pitch", Unit: "s", Max: 20, Field: func(s *Settings) any { return &model(s).Lag.Pitch },
			Help: "The same for the flight-path angle."},
		{Name: "model.turn_gain", Min: 0.1, Max: 2, Field: func(s *Settings) any { return &model(s).TurnGain },
			Help: "The aircraft's turn rate as a share of a coordinated turn's."},
		{Name: "model.climb.max", Min: leastLimit, Max: 20, Field: func(s *Settings) any { return &model(s).Climb.Max },
			Help: "The most `sin(pitch) + airspeed'/g` that full thrust gives: spare thrust over weight."},
		{Name: "model.climb.min", Min: -20, Max: -leastLimit, Field: func(s *Settings) any { return &model(s).Climb.Min },
			Help: "The least, with the motor idle: minus drag over weight."},
	}
}
