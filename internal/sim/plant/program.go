package plant

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/pimppi/pimppi/internal/bridge/loops"
	"github.com/pimppi/pimppi/internal/support/textfile"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Patience is how long a program may take over one answer. The first may take twice as long.
const Patience = 10 * time.Second

const (
	// An answer's position may be this far, in metres, from where the start or its recent velocities put it.
	mostSlip   = 10.0
	slipMemory = 2.0   // s
	mostSpeed  = 400.0 // m/s
)

// Program is a flight model of the user's own, in another process. docs/plants.md has the protocol.
// After a fault it stands still, and Err says why.
type Program struct {
	process  *process
	patience time.Duration
	wind     Wind
	elapsed  time.Duration
	err      error

	position, velocity, air rollout.Vector
	slip                    rollout.Vector
	attitude                loops.Demand
	airspeed                float64
	stalled                 bool
}

type opening struct {
	Position [3]float64 `json:"position"`
	Yaw      float64    `json:"yaw"`
	Airspeed float64    `json:"airspeed"`
	Wind     [3]float64 `json:"wind"`
	Altitude float64    `json:"altitude"`
}

type request struct {
	Seconds float64    `json:"dt"`
	Roll    float64    `json:"roll"`
	Pitch   float64    `json:"pitch"`
	Thrust  float64    `json:"thrust"`
	Wind    [3]float64 `json:"wind"`
}

// answer has pointers, so that a null or a missing key is not taken for 0.
type answer struct {
	Position []*float64 `json:"position"`
	Velocity []*float64 `json:"velocity"`
	Attitude []*float64 `json:"attitude"`
	Airspeed *float64   `json:"airspeed"`
	Thrust   *float64   `json:"thrust"`
	Stalled  any        `json:"stalled"`
}

func axes(v rollout.Vector) [3]float64 { return [3]float64{v.North, v.East, v.Down} }

// StartProgram runs a shell command, and has it start in level flight. The datum is the origin's altitude. The caller closes it.
func StartProgram(ctx context.Context, command string, patience time.Duration, start rollout.State, datum float64, wind Wind) (*Program, error) {
	process, err := startProcess(ctx, command)
	if err != nil {
		return nil, fmt.Errorf("the plant's program cannot be started: %w", err)
	}
	p := &Program{process: process, patience: patience, wind: wind, position: start.Position, air: wind.Meet(0, start.Position, start.Flown.Airspeed)}
	p.exchange(opening{axes(start.Position), start.Yaw, start.Flown.Airspeed, axes(p.air), datum - start.Position.Down}, 0, 2*patience)
	if p.err != nil {
		p.Close()
		return nil, p.err
	}
	return p, nil
}

// Step implements [Flyer].
func (p *Program) Step(duration time.Duration, demand loops.Demand) {
	if p.err != nil {
		return
	}
	p.elapsed += duration
	p.air = p.wind.Meet(p.elapsed, p.position, p.airspeed)
	p.exchange(request{duration.Seconds(), demand.Roll, demand.Pitch, demand.Thrust, axes(p.air)}, duration.Seconds(), p.patience)
}

func (p *Program) exchange(message any, seconds float64, patience time.Duration) {
	line, err := json.Marshal(message)
	if err == nil {
		line, err = p.process.ask(append(line, '\n'), patience)
	}
	if err == nil {
		if err = p.take(line, seconds); err != nil {
			err = fmt.Errorf("answered %s: %w", textfile.Quote(strings.TrimSpace(string(line))), err)
		}
	}
	if err != nil {
		p.err = fmt.Errorf("at %.2f s the plant's program %w", p.elapsed.Seconds(), err)
	}
}

func (p *Program) take(line []byte, seconds float64) error {
	var a answer
	if err := json.Unmarshal(line, &a); err != nil {
		return fmt.Errorf("an answer is one JSON object, whose numbers are finite; print all else to standard error (%w)", err)
	}
	var vectors [3]rollout.Vector
	for i, list := range [...][]*float64{a.Position, a.Velocity, a.Attitude} {
		if len(list) != 3 || list[0] == nil || list[1] == nil || list[2] == nil {
			return fmt.Errorf("it needs %q, a list of 3 numbers", [...]string{"position", "velocity", "attitude"}[i])
		}
		vectors[i] = rollout.Vector{North: *list[0], East: *list[1], Down: *list[2]}
	}
	position, velocity, roll, pitch := vectors[0], vectors[1], vectors[2].North, vectors[2].East
	slip := p.slip.Scale(math.Exp(-seconds / slipMemory)).Add(position.Sub(p.position)).Sub(velocity.Add(p.velocity).Scale(seconds / 2))
	switch {
	case a.Airspeed == nil || !(*a.Airspeed > 0 && *a.Airspeed < mostSpeed):
		return fmt.Errorf(`it needs "airspeed", above 0 and under %g m/s`, mostSpeed)
	case a.Thrust == nil || *a.Thrust < 0 || *a.Thrust > 1:
		return errors.New(`it needs "thrust", from 0 to 1`)
	case !(velocity.Norm() < mostSpeed):
		return fmt.Errorf("its velocity is over %g m/s", mostSpeed)
	case math.Abs(roll) > 2*math.Pi || math.Abs(pitch) > math.Pi/2:
		return fmt.Errorf("a roll of %g and a pitch of %g are no attitude; angles are radians", roll, pitch)
	case !(slip.Norm() < mostSlip) && seconds == 0:
		return fmt.Errorf("that is %.0f m from the start that it was given; positions are north, east and down in metres", slip.Norm())
	case !(slip.Norm() < mostSlip):
		return fmt.Errorf("its position has gone %.0f m from where its velocity leads; both are north, east and down, over the ground, and each line gets one answer", slip.Norm())
	}
	p.position, p.velocity, p.slip, p.airspeed, p.stalled = position, velocity, slip, *a.Airspeed, a.Stalled == true
	p.attitude = loops.Demand{Roll: wrap(roll), Pitch: pitch, Thrust: *a.Thrust}
	return nil
}

// Err returns the program's fault, if it has had one.
func (p *Program) Err() error { return p.err }

// Close ends the program, and whatever that has started.
func (p *Program) Close() {
	if p.err != nil {
		p.process.stop(0)
	} else {
		p.process.stop(grace)
	}
}

// State implements [Flyer].
func (p *Program) State() rollout.State {
	state := stateOf(p.position, p.velocity.Sub(p.air), p.attitude.Roll)
	state.Flown.Airspeed = p.airspeed
	return state
}

// Measured implements [Flyer].
func (p *Program) Measured() loops.Measured {
	return loops.Measured{Flown: p.State().Flown, Pitch: p.attitude.Pitch, Thrust: p.attitude.Thrust}
}

// Velocity implements [Flyer].
func (p *Program) Velocity() rollout.Vector { return p.velocity }

// Wind implements [Flyer].
func (p *Program) Wind() rollout.Vector { return p.air }

// Stalled implements [Flyer]. A program that does not say is never stalled.
func (p *Program) Stalled() bool { return p.stalled }
