package guidance

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/pimppi/pimppi/internal/guidance/router"
	"github.com/pimppi/pimppi/internal/guidance/wayout"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// SearchLead is how far ahead on the plan a route starts, since the aircraft flies on while it is searched.
const SearchLead = time.Second

// maxRoutePoints is far more than the corners of a route of 1000 km.
const maxRoutePoints = 200_000

// Purpose is what a route is for. Guidance has at most one open question for each.
type Purpose int

// The purposes, the more urgent first.
const (
	Onward   Purpose = iota // answered by a Route
	Homeward                // answered by a WayHome
	Purposes                // counts them
)

// Question asks for a route. A search may take seconds, so guidance never makes one: whoever drives it does, beside the
// ticks, and gives the answer as an input. With no answer, guidance flies straight for its goal.
// It shares nothing that changes, and may be read on any goroutine.
type Question struct {
	Purpose Purpose
	Serial  uint64
	// Query's first target is the one to reach, and a second is where the path goes on.
	// On the way home they are alternatives: home, then each rally point.
	Query router.Query
	// Leg says that the target is a waypoint, to be passed at its height. At a goal the aircraft can circle up or down.
	// Planned says that the start is a waypoint too, and not the aircraft.
	Leg, Planned bool
	// Insist asks for the track even where the planner should manage alone.
	Insist bool
	// Bold allows a tight route where there is no other.
	Bold bool
	// Sight is how far the planner sees, m.
	Sight float64
	// Trail is the way that the aircraft came, oldest first. Only a question about the way home has it.
	Trail []rollout.Vector
	// Autopilot is its own return, if that is known.
	Autopilot *AutopilotReturn
}

// Route answers a question.
type Route struct {
	To rollout.Vector
	// Searching says only that the answer will be late.
	Searching bool
	// Track is the way to follow, from the start. It is empty where the planner needs none. It must not change once given.
	Track        []rollout.Vector
	Length, Time float64 // m and s, also with no Track
	// Blocked says what bars the way, and where. The route then leads to the nearest place, which is Short metres from To.
	Blocked string
	Short   float64
	// Holds says that the nearest place is a circle round Centre, on which to stay. Otherwise the planner may yet get nearer.
	Holds  bool
	Centre rollout.Vector
	// Tight says that its turns need less than the cruising airspeed.
	Tight bool
	// Unknown says that no search could be made from this start or in this wind.
	Unknown bool
}

// Span puts the length and the time into words.
func (r *Route) Span() string { return span(r.Length, r.Time) }

func span(length, time float64) string { return fmt.Sprintf("%.0f m, %.0f s", length, time) }

func (r *Route) check() error {
	if len(r.Track) > maxRoutePoints {
		return fmt.Errorf("%d points; the limit is %d", len(r.Track), maxRoutePoints)
	}
	if !(r.Length >= 0 && r.Time >= 0 && r.Short >= 0) || math.IsInf(r.Length+r.Time+r.Short, 0) {
		return fmt.Errorf("the length is %g m, the time %g s and the shortfall %g m; none may be negative or infinite", r.Length, r.Time, r.Short)
	}
	for _, point := range r.Track {
		if err := checkVector("position", point, MaxDistance); err != nil {
			return err
		}
	}
	return errors.Join(checkVector("end", r.To, MaxDistance), checkVector("centre", r.Centre, MaxDistance))
}

// asked is a question as guidance keeps it.
type asked struct {
	serial  uint64
	open    bool
	at      time.Duration
	edition int // of the world
	start   rollout.Vector
	course  float64
	targets []router.Target
	leg     bool
	planned bool
	insist  bool
	wary    bool
}

func (g *Guidance) ask(purpose Purpose, now time.Duration, targets []router.Target) *asked {
	n := &g.navigation
	n.serial++
	n.asked[purpose] = asked{serial: n.serial, open: true, at: now, edition: n.edition, start: n.soon, course: n.course, targets: targets}
	return &n.asked[purpose]
}

// Question returns the open question of a purpose, or nil if there is none or it has a serial that the caller has seen.
func (v Picture) Question(purpose Purpose, seen uint64) *Question {
	g := v.guidance
	asked := &g.navigation.asked[purpose]
	if !asked.open || asked.serial == seen {
		return nil
	}
	world := g.world
	world.Route, world.Obstacles = nil, g.spheres.allStill()
	planner := &g.config.Planner
	question := &Question{
		Purpose: purpose, Serial: asked.serial, Leg: asked.leg, Planned: asked.planned, Insist: asked.insist, Bold: !asked.wary,
		Query: g.config.RouteQuery(&world, g.gusts.speed()), Sight: planner.Limits.Airspeed.Value.Max * planner.Horizon().Seconds(),
	}
	question.Query.Start, question.Query.Course, question.Query.Targets = asked.start, asked.course, slices.Clone(asked.targets)
	if purpose == Homeward || g.homing.returning {
		question.Trail = slices.Clone(g.homing.trail)
	}
	if purpose == Homeward {
		question.Autopilot = g.autopilotReturn(asked.start)
	} else {
		question.Query.Airspeed = g.cruise()
	}
	return question
}

// RouteQuery returns a query with no start and no target, for gusts of a measured RMS speed in m/s.
func (c *Config) RouteQuery(world *rollout.World, gusts float64) router.Query {
	return router.Query{
		World: world, Limits: wayout.Limits(c.Planner.Limits), Model: c.Planner.Model, Policy: c.Policy(world.Wind, gusts), Airspeed: c.CruiseSpeed(),
	}
}
