package wellclear

import (
	"math"
	"slices"

	"github.com/pimppi/pimppi/internal/world/clearance"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// What a manoeuvre costs, beside its risk.
const (
	leftCost     = 0.2  // of a first turn to the left, so that it turns right where there is a choice
	changeCost   = 0.1  // of another manoeuvre than the one being flown
	crossingCost = 0.6  // of passing the intruder on its other side
	heightCost   = 0.3  // ADS-B's heights are less sure than its positions
	blockedCost  = 0.25 // of a heading that is barred at once
	waitingCost  = 0.15 // of circling slowly near a restless intruder
)

// Flying straight away from the task costs between these two. It is the first at the start, and the second once patience
// has run out. By then a change of height or side costs nothing, so a parked aircraft is passed over. Neither outbids a loss of well clear.
const (
	leastDetourCost, mostDetourCost = 0.25, 0.9
	patience                        = 120 // decisions
)

const (
	headings   = 24
	overflight = 1.55 // the separation that a change of height aims at
)

// manoeuvre is a height above the origin, with a heading through the air or else a circle to wait on.
type manoeuvre struct {
	heading, height float64
	waits           bool
	centre          rollout.Vector
}

// passing is the side on which an intruder is to go by.
type passing struct {
	name  string
	sense float64 // 1 for clockwise round the aircraft, -1 for anticlockwise, 0 for neither
}

// choice is one search for the manoeuvre of the least cost.
type choice struct {
	*Avoider
	situation *Situation
	held      manoeuvre
	side      passing
	heights   []float64
	least     float64
}

func (a *Avoider) choose(s *Situation) {
	first := &a.threats[0]
	c := choice{Avoider: a, situation: s, held: a.chosen, heights: append(a.heights[:0], a.level, a.chosen.height), least: math.Inf(1)}
	if a.passing.name == first.Name {
		c.side = a.passing
	}
	if !s.World.FollowsTerrain() {
		then, apart := -first.futures[0].at[int(first.conflict.closest)/step].Down, overflight*first.Volume.Vertical
		if c.heights = append(c.heights, clamp(then+apart, a.level, a.level+2*apart)); s.MaySink {
			c.heights = append(c.heights, clamp(then-apart, a.level-2*apart, a.level))
		}
	}
	for i := range headings {
		m, cost := manoeuvre{heading: c.held.heading + 2*math.Pi*float64(i)/headings}, 0.0
		if !a.decision.GivingWay && i > headings/2 {
			cost = leftCost
		}
		if s.explore(&a.corridor, m.heading); a.corridor.flown == 0 {
			cost += blockedCost
		}
		c.try(m, cost)
	}
	if !a.decision.GivingWay {
		return
	}
	// Once it is out of the way, it need not fly on.
	cost := 0.0
	if first.Restless {
		cost = waitingCost
	}
	for _, side := range [...]float64{1, -1} {
		wait := manoeuvre{heading: c.held.heading, waits: true, centre: c.held.centre}
		if !c.held.waits {
			wait.centre = s.State.Position.Add(unit(s.State.Yaw + side*math.Pi/4).Scale(1.5 * s.Orbit))
		}
		if s.roomToCircle(&a.corridor, wait.centre) {
			c.try(wait, cost)
		}
	}
}

// try weighs the corridor at each height. It has a cost already.
func (c *choice) try(m manoeuvre, base float64) {
	// The planner is asked for a quicker change of height than is counted on, since it lags behind a line that each decision starts afresh.
	const judgedAt, eagerness = points / 2, 1.6
	s, impatience := c.situation, min(float64(c.away)/patience, 1)
	for i, height := range c.heights {
		if slices.Contains(c.heights[:i], height) {
			continue
		}
		m.height = height
		s.follow(&c.trial, &c.corridor, height, 1)
		then, sense := c.trial.at[judgedAt], c.threats[0].sense(&c.trial)
		detour := min(then.Sub(c.own.at[judgedAt]).Level().Norm()/(2*s.Fastest*judgedAt*step), 1)
		cost := base + detour*(leastDetourCost+impatience*(mostDetourCost-leastDetourCost))
		if sense*c.side.sense < 0 {
			cost += crossingCost * (1 - impatience)
		}
		// Where waiting has not helped, it gains the height from which it can pass.
		first := &c.threats[0]
		cost += impatience * heightCost * max(1-math.Abs(first.futures[0].at[judgedAt].Down-then.Down)/(comfortable*first.Volume.Vertical), 0)
		if c.decision.GivingWay && m != c.held {
			cost += changeCost
		}
		// A height is kept once it is chosen. Rising ground may force a climb that was not.
		if height != c.held.height {
			cost += heightCost * (1 - impatience)
		} else if !s.World.FollowsTerrain() {
			cost += heightCost * clamp((-then.Down-max(height, -s.State.Position.Down))/Standard.Vertical, 0, 1)
		}
		for j := 0; j < len(c.threats) && cost < c.least; j++ {
			cost += c.threats[j].risk(&c.trial)
		}
		if cost < c.least {
			c.least, c.chosen, c.path, c.passing = cost, m, c.trial, passing{c.threats[0].Name, sense}
			s.follow(&c.line, &c.corridor, height, eagerness)
			if sense == 0 {
				c.passing.sense = c.side.sense
			}
		}
	}
}

// sense returns which way a threat goes round an aircraft on a path, as in passing.
func (t *threat) sense(p *path) float64 {
	const slight = 0.5 // rad
	f, swept := &t.futures[0], 0.0
	for k := range points - 1 {
		from, to := f.at[k].Sub(p.at[k]).Level(), f.at[k+1].Sub(p.at[k+1]).Level()
		swept += cross(from, to) / max(from.Norm()*to.Norm(), 1)
	}
	if math.Abs(swept) < slight {
		return 0
	}
	return math.Copysign(1, swept)
}

// roomToCircle makes the corridor that stays round a centre, and returns whether the hard limits leave room for that.
func (s *Situation) roomToCircle(c *corridor, centre rollout.Vector) bool {
	centre.Down = s.State.Position.Down
	_, limit := s.airspace.Lowest(clearance.Ring{Centre: centre, Radius: s.Orbit}, s.Policy.At(math.Inf(1), 0.5))
	ceiling := s.airspace.Ceiling(s.Policy.At(math.Inf(1), 1))
	c.at[0], c.flown, c.orbit, c.lowest[0], c.highest[0] = centre, 0, 1.3*s.Orbit, min(-centre.Down, ceiling), ceiling
	return limit == clearance.None
}
