package wayout

import (
	"math"
	"slices"
	"time"

	"github.com/pimppi/pimppi/internal/world/clearance"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	// An autopilot starts from the centre of its circle, and swings wide of it before it settles.
	holdOvershoot = 1.5
	// It takes the bridge and the autopilot about this many seconds to hand over.
	handOverTime = 1.0
	// handBackTolerance is the error of height, in metres, with which the bridge may hand back.
	handBackTolerance = 2.0
	// trafficForesight is for how many seconds the hold must be clear of moving obstacles.
	trafficForesight = 40.0
	// LongestEscape is the most that a bridge takes in a setpoint.
	LongestEscape = time.Minute
)

// HoldArea returns the radius in metres that the autopilot's hold sweeps. That hold sees no terrain, obstacle or fence.
func HoldArea(holdRadius, groundSpeed float64) float64 {
	return holdOvershoot*holdRadius + groundSpeed*handOverTime
}

func (s *Situation) fastest() float64 {
	return max(s.Limits.Airspeed.Value.Max, s.State.Flown.Airspeed) + s.World.Wind.Norm()
}

// HoldClear reports whether the autopilot can be left alone from here. Call it after Decide.
func (g *Gatekeeper) HoldClear(s *Situation) bool {
	hold, margin := clearance.Ring{Centre: s.State.Position, Radius: HoldArea(s.HoldRadius, s.fastest()), Filled: true}, s.Policy.At(math.Inf(1), 1)
	// A climb or a descent goes on for a while.
	hold.Centre.Down += s.Velocity.Down * levellingTime / 2
	margin.Vertical += math.Abs(s.Velocity.Down) * levellingTime / 2
	_, limit := g.airspace.Lowest(hold, margin)
	return limit == clearance.None && !s.trafficCrosses(hold, margin, 0)
}

// trafficCrosses reports whether a moving obstacle meets a hold that begins in some seconds.
func (s *Situation) trafficCrosses(hold clearance.Ring, margin clearance.Margin, seconds float64) bool {
	for i := range s.World.Obstacles {
		obstacle := &s.World.Obstacles[i]
		if obstacle.Velocity == (rollout.Vector{}) {
			continue
		}
		first, last := obstacle.After(seconds).Position, obstacle.After(seconds+trafficForesight).Position
		level := max(hold.Centre.Level().DistanceToSegment(first.Level(), last.Level())-hold.Radius, 0)
		vertical := projection.Range{Min: min(first.Down, last.Down), Max: max(first.Down, last.Down)}.Excess(hold.Centre.Down)
		if reach := obstacle.Radius + margin.Beside; level*level+vertical*vertical < reach*reach {
			return true
		}
	}
	return false
}

// PlaceHandBack finds the soonest place on or above the circle from which the autopilot's hold is clear.
// It returns the way out's commands as far as that place, one each Step, or nil if there is none within a minute.
func (g *Gatekeeper) PlaceHandBack(s *Situation, flown *Plan) []rollout.Command {
	const places = 8
	way := &g.way
	if way.HandBackRadius = 0; len(way.Track) == 0 {
		return nil
	}
	circle, entry, margin := &way.Circle, &way.Track[len(way.Track)-1], s.Policy.At(math.Inf(1), 1)
	margin.Vertical, margin.Beside = margin.Vertical+handBackTolerance, margin.Beside+handBackTolerance
	// The bridge hands back only right after a mode report, which may be a second away.
	window, lap, speed := s.fastest()*handOverTime, 2*math.Pi*circle.Radius, s.Limits.Airspeed.Value.Min
	spoke, soonest := entry.Position.Sub(circle.Centre).Level(), math.Inf(1)
	for arc := 0.0; arc < min(lap-1, soonest); arc += lap / places {
		hold := clearance.Ring{Centre: circle.Centre.Add(turned(spoke, circle.side()*arc/circle.Radius)), Radius: HoldArea(s.HoldRadius, s.fastest()) + window, Filled: true}
		height, _ := g.airspace.Lowest(hold, margin)
		hold.Centre.Down = -height
		climb := max(height+entry.Position.Down-handBackTolerance/2, 0) / circle.Gradient
		if climb > 0 {
			climb += levellingTime * speed
		}
		metres, top := arc+lap*max(math.Ceil((climb-arc)/lap), 0), -circle.Centre.Down
		if metres < soonest && (height <= top || g.airspace.ObstacleTop(circle.ring(), top, height, margin) <= top) &&
			!s.trafficCrosses(hold, margin, float64(len(way.Track))*step+metres/speed) {
			way.HandBack, way.HandBackRadius, soonest = hold.Centre, window, metres
		}
	}
	if soonest > s.fastest()*LongestEscape.Seconds() {
		return nil
	}
	return g.escape.commandsOf(way, flown, s)
}

// escape writes a way out as bare commands, for the setpoint.
type escape struct {
	Steerer
	plan     Plan
	values   [3][]float64
	commands []rollout.Command
}

func (e *escape) commandsOf(held *WayOut, flown *Plan, s *Situation) []rollout.Command {
	way := *held
	way.ClimbToHandBack()
	at, steps := way.abeam(s.State.Position, &s.Limits), 0
	for ; at.index < float64(len(way.Track)-1) || !way.nearHandBack(at.Position); steps += 2 {
		if at.move(2 * step); steps+2 > int(LongestEscape/Step) {
			return nil
		}
	}
	steps = max(steps, 1)
	for i := range e.plan {
		curve := &e.plan[i]
		curve.Set(&flown[i])
		curve.Knots.Points = projection.NewKnots(curve.Knots.Spacing, time.Duration(steps)*Step).Points + 2
		curve.Rates = slices.Grow(curve.Rates, curve.Knots.Points)[:curve.Knots.Points]
	}
	e.follow(&e.plan, &way, Motion{s.State.Position, s.Velocity}, &s.Limits)
	for i := range e.plan {
		e.values[i] = slices.Grow(e.values[i][:0], steps+1)[:steps+1]
		e.plan[i].Sample(Step, e.values[i])
	}
	e.commands = e.commands[:0]
	for k := range steps + 1 {
		e.commands = append(e.commands, rollout.Command{Airspeed: e.values[0][k], Roll: e.values[1][k], Pitch: e.values[2][k]})
	}
	return e.commands
}
