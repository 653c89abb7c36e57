package geo

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/pimppi/pimppi/pkg/rollout"
)

// Action is what an item asks for, whatever the firmware.
type Action int

// Bags hold these numbers, so a new one goes at the end.
const (
	Pass         Action = iota // nothing
	Jump                       // to Target, Amount times; -1 for ever
	SetSpeed                   // to Amount m/s, calibrated until it is placed and then true; 0 for the cruising speed
	Send                       // the item to the autopilot
	WaitTime                   // hold back the next commands for Amount s
	WaitDistance               // or until the place being flown to is within Amount m

	FlyTo // and on for Amount m, unless it comes within Radius
	LoiterForEver
	LoiterTurns // Amount of them
	LoiterTime  // Amount s
	LoiterToHeight
	Return
	Land // circle, and leave the rest to the autopilot
)

// Navigates reports whether the action says where to fly. The others are carried out on the way.
func (a Action) Navigates() bool { return a >= FlyTo && a <= Land }

// Loiters reports whether it is one of the four loiters.
func (a Action) Loiters() bool { return a >= LoiterForEver && a <= LoiterToHeight }

// Waits reports whether it holds back the commands after it.
func (a Action) Waits() bool { return a == WaitTime || a == WaitDistance }

// Ends reports whether nothing is flown after it.
func (a Action) Ends() bool { return a == LoiterForEver || a == Return || a == Land }

// Step is an item as its firmware reads it.
type Step struct {
	Item   Item
	Action Action
	Amount float64
	Radius float64 // m; 0 for the default
	Target int     // index of a step
	Renews bool    // a jump that has run out is taken again when the flight comes back to it
	// Omitted says what it is, if a flight from the first step leaves it out.
	Omitted string

	// Here and KeepHeight take the place and the height from the step before.
	Here, KeepHeight bool
	Above            Datum
	Anticlockwise    bool
	// AlignExit stays in a loiter until the course leads to the next place. TangentExit starts the next leg there, not at the centre.
	AlignExit, TangentExit bool

	// The rest is set by [Mission.Place].
	Position rollout.Vector // Here and above the Ground, Down counts from the ground
	Legs     []Leg          // for a height above the ground
	Fault    string         // why it could not be placed
}

// Leg holds the points that keep the line from another step at its height above the ground.
type Leg struct {
	From  int // index of that step
	Bends []rollout.Vector
}

// Bends returns those of the line from another step.
func (s *Step) Bends(from int) []rollout.Vector {
	if i := slices.IndexFunc(s.Legs, func(leg Leg) bool { return leg.From == from }); i >= 0 {
		return s.Legs[i].Bends
	}
	return nil
}

// SameMission reports whether two lists of steps are copies of one, wherever they have been placed.
func SameMission(a, b []Step) bool {
	return slices.EqualFunc(a, b, func(a, b Step) bool { return a.Item.Same(&b.Item) })
}

// Check refuses a step, of a mission with so many, that no program could have given.
func (s *Step) Check(count int) error {
	sound := func(at rollout.Vector) bool { return at.Norm() < 2*MaxRange }
	switch {
	case s.Action < Pass || s.Action > Land || s.Target < 0 || s.Target >= count:
		return errors.New("its action or its target is unknown")
	case s.Action == Send && !IsPayload(s.Item.Command):
		return fmt.Errorf("command %d may not be sent", s.Item.Command)
	case !sound(s.Position) || math.IsNaN(s.Amount) || !(s.Radius >= 0 && s.Radius <= maxRadius) ||
		slices.ContainsFunc(s.Legs, func(leg Leg) bool {
			return slices.ContainsFunc(leg.Bends, func(at rollout.Vector) bool { return !sound(at) })
		}):
		return errors.New("its position or a parameter is out of range")
	}
	return nil
}

// Limits on an item's parameters. MAVLink counts a jump's repeats in 16 bits.
const (
	maxRepeats = math.MaxInt16
	maxRadius  = 10_000 // m
)

// read returns a step, and what is to be said of an item that is not flown. With no firmware, it takes the item at its word.
func (p *Program) read(index int) (step Step, omitted string, err error) {
	item := &p.Items[index]
	step.Item = *item
	var params [len(item.Params)]float64
	for i, param := range item.Params {
		if params[i] = orZero(param); math.IsInf(param, 0) {
			return step, "", item.errorf("parameter %d is not finite", i+1)
		}
	}
	switch item.Command {
	case commandWaypoint, commandSpline, commandLoiterForEver, commandLoiterTurns, commandLoiterTime, commandLoiterToHeight:
		return p.readPlace(step, params)
	case commandDelay:
		if p.Firmware == ArduPlane {
			return step, "delay, which ArduPlane passes over in flight", nil
		} else if params[0] < 0 {
			return step, "delay until a time of day", nil
		}
		step.Action, step.Amount, step.Here, step.KeepHeight = LoiterTime, params[0], true, true
	case commandWaitTime:
		step.Action, step.Amount = WaitTime, params[0]
	case commandWaitDistance:
		step.Action, step.Amount = WaitDistance, params[0]
	case commandSpeed:
		step, omitted = p.readSpeed(step, params)
	case commandJump, commandJumpToTag:
		return p.readJump(step)
	case commandTag:
	case commandReturn:
		step.Action = Return
	case commandLandStart, commandLand, commandVTOLLand:
		step.Action, step.Here, step.KeepHeight, omitted = Land, true, true, item.Label()
	default:
		if step.Action = Send; !IsPayload(item.Command) {
			step.Action, omitted = Pass, item.Label()
		}
	}
	return step, omitted, nil
}

func (p *Program) readPlace(step Step, params [4]float64) (_ Step, omitted string, err error) {
	item := &step.Item
	step.Here = item.unplaced()
	radius, aligned := params[2], true
	switch item.Command {
	case commandLoiterForEver:
		step.Action = LoiterForEver
	case commandLoiterTurns:
		step.Action, step.Amount = LoiterTurns, params[0]
	case commandLoiterTime:
		if step.Action, step.Amount, aligned = LoiterTime, params[0], params[1] > 0; p.Firmware == ArduPlane {
			radius = math.Copysign(1, radius) // It stores only the direction.
		}
	case commandLoiterToHeight:
		step.Action, radius, aligned = LoiterToHeight, params[1], params[0] > 0
	default:
		switch {
		case p.Firmware == PX4 && params[0] > 0:
			step.Action, step.Amount, radius = LoiterTime, params[0], 0
		case step.Here && p.Firmware == PX4:
			return step, item.Label() + " with no position", nil
		case step.Here: // ArduPlane puts it at the aircraft, and so reaches it at once, whatever its height.
			return step, "", nil
		case p.Firmware == PX4: // On a fixed wing it reads neither the acceptance radius nor the distance to fly on.
			step.Action = FlyTo
		default:
			step.Action, step.Radius, step.Amount = FlyTo, max(params[1], 0), max(params[2], 0)
		}
	}
	above, known := datums[item.Frame]
	step.Above = above
	if step.Action.Loiters() {
		step.Anticlockwise, step.AlignExit, step.TangentExit = radius < 0, aligned || p.Firmware != PX4, params[3] > 0
		if math.Abs(radius) > 1 { // Ground stations write 1 and -1 for a direction alone.
			step.Radius = math.Abs(radius)
		}
		step.KeepHeight = math.IsNaN(item.Position.Altitude) || item.Position.Altitude == 0 && (step.Here || above != SeaLevel && p.Firmware != PX4)
	}
	switch {
	case !known && (!step.Here || !step.KeepHeight):
		return step, "", item.errorf("the frame is %d; it must be 0 (above sea level), 3 (above home) or 10 (above terrain)", item.Frame)
	case step.Radius > maxRadius || step.Action == FlyTo && step.Amount > maxRadius:
		return step, "", item.errorf("its radius is %g m; the limit is %d", max(step.Radius, step.Amount), maxRadius)
	}
	if err := step.place().Validate(); err != nil {
		return step, "", item.errorf("%w", err)
	}
	return step, "", nil
}

// place returns the item's position, with 0 for what it takes from the step before.
func (s *Step) place() Position {
	position := s.Item.Position
	if s.Here {
		position.Latitude, position.Longitude = 0, 0
	}
	if s.KeepHeight {
		position.Altitude = 0
	}
	return position
}

func (p *Program) readSpeed(step Step, params [4]float64) (_ Step, omitted string) {
	const airspeed, backToDefault = 0, -2
	switch kind, speed := params[0], params[1]; {
	case p.Firmware == PX4: // It takes any kind of speed for an airspeed.
		step.Action, step.Amount = SetSpeed, max(speed, 0)
	case kind != airspeed:
		omitted = "change of a speed other than the airspeed"
	case speed > 0 || speed == backToDefault:
		step.Action, step.Amount = SetSpeed, max(speed, 0)
	default:
		omitted = "change of the throttle"
	}
	return step, omitted
}

func (p *Program) readJump(step Step) (_ Step, omitted string, err error) {
	item := &step.Item
	step.Action, step.Amount, step.Renews = Jump, item.Params[1], p.RenewsJumps
	step.Target = slices.IndexFunc(p.Items, func(other Item) bool {
		if item.Command == commandJumpToTag {
			return other.Command == commandTag && other.Params[0] == item.Params[0]
		}
		return float64(other.Number) == item.Params[0]
	})
	switch repeats := step.Amount; {
	case step.Target < 0:
		err = item.errorf("it jumps to %g, which is not in the mission", item.Params[0])
	case repeats != math.Trunc(repeats) || repeats < -1 || repeats > maxRepeats:
		err = item.errorf("the jump repeats %g times; that must be a whole number up to %d, or -1 for ever", repeats, maxRepeats)
	}
	return step, "", err
}
