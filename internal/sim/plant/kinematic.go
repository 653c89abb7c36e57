package plant

import (
	"math"
	"time"

	"github.com/pimppi/pimppi/internal/bridge/loops"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const kinematicStep = 20 * time.Millisecond

// Kinematic is the paper's model: it flies each command at once, and drifts with the wind.
type Kinematic struct {
	state   rollout.State
	wind    Wind
	elapsed time.Duration
}

// NewKinematic returns the paper's model at start.
func NewKinematic(start rollout.State, wind Wind) *Kinematic {
	return &Kinematic{state: start, wind: wind}
}

// Step implements [Plant] by the midpoint rule. The airspeed must be above zero.
func (k *Kinematic) Step(duration time.Duration, command, rates rollout.Command) {
	for start, length := range substeps(duration, kinematicStep) {
		flown := loops.Ramp(command, rates, (start + length/2).Seconds())
		turn := length.Seconds() * math.Tan(flown.Roll) * (rollout.Gravity/flown.Airspeed + rates.Pitch/math.Cos(flown.Pitch))
		midpoint := rollout.State{Yaw: k.state.Yaw + turn/2, Flown: flown}
		velocity := midpoint.AirVelocity().Add(k.wind.Meet(k.elapsed+length/2, k.state.Position, flown.Airspeed))
		k.state.Position = k.state.Position.Add(velocity.Scale(length.Seconds()))
		k.state.Yaw = wrap(k.state.Yaw + turn)
		k.elapsed += length
	}
	k.state.Flown = loops.Ramp(command, rates, duration.Seconds())
}

// State implements [Plant].
func (k *Kinematic) State() rollout.State { return k.state }

// Velocity implements [Plant].
func (k *Kinematic) Velocity() rollout.Vector { return k.state.AirVelocity().Add(k.Wind()) }

// Wind implements [Plant].
func (k *Kinematic) Wind() rollout.Vector {
	return k.wind.Meet(k.elapsed, k.state.Position, k.state.Flown.Airspeed)
}
