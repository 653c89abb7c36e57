package guidance

import (
	"slices"

	"github.com/pimppi/pimppi/internal/guidance/wayout"
	"github.com/pimppi/pimppi/internal/guidance/wellclear"
	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Picture shows a viewer what guidance knows. It costs nothing until a method is called, and no
// call changes any result. Use it on guidance's goroutine, before the next input or tick.
type Picture struct{ guidance *Guidance }

// SampleTrack is where one sample led.
type SampleTrack struct {
	Track []rollout.State
	Cost  float64
}

// Known reports whether there is guidance to look at. The other methods need one.
func (v Picture) Known() bool { return v.guidance != nil }

// World returns the goal, wind, fence, shapes, terrain and band. Its slices must not be changed or kept.
// The fence is as it was given, without the default floor.
func (v Picture) World() rollout.World {
	world := v.guidance.world
	world.Fence = v.guidance.fence
	return world
}

// HomeFloor returns the default floor in metres above the origin, or -Inf with none.
func (v Picture) HomeFloor() float64 { return v.guidance.floor.height }

// Gusts returns the RMS speed, in m/s, of those that the airspeed sensor has felt lately.
func (v Picture) Gusts() float64 { return v.guidance.gusts.speed() }

// Config returns the settings in force. They must not be changed.
func (v Picture) Config() *Config { return &v.guidance.config }

// Obstacles returns each obstacle as it is predicted to be now.
func (v Picture) Obstacles() []Obstacle {
	sightings := slices.Concat(v.guidance.spheres.still, v.guidance.spheres.moving)
	obstacles := make([]Obstacle, len(sightings))
	for i, seen := range sightings {
		obstacles[i] = Obstacle{seen.ID, seen.After((v.guidance.clock - seen.at).Seconds())}
	}
	return obstacles
}

// Traffic returns each manned aircraft as it is predicted to be now.
func (v Picture) Traffic() []wellclear.Intruder {
	g := v.guidance
	return g.traffic.intruders(nil, g.clock, g.config.WellClearVolume())
}

// Path returns the start of the present leg, then the waypoints still ahead. It is empty with no path.
func (v Picture) Path() []rollout.Vector {
	route := v.guidance.route
	if route == nil || !route.begun || len(route.ahead) == 0 {
		return nil
	}
	points := []rollout.Vector{route.from}
	for _, next := range route.ahead {
		points = append(points, next.position)
	}
	return v.restOfMission(points)
}

// restOfMission appends the places that are not yet on the route.
func (v Picture) restOfMission(points []rollout.Vector) []rollout.Vector {
	e := &v.guidance.errand
	if e.run == nil || len(e.order.Legs) == 0 {
		return points
	}
	return e.run.Ahead(points, e.order.Legs[len(e.order.Legs)-1].Serial)
}

// Route appends the way that guidance follows: from where the aircraft should be, through each corner of a route, to the goal or the path's end.
func (v Picture) Route(points []rollout.Vector) []rollout.Vector {
	r := v.guidance.followed()
	if r == nil || !r.begun {
		return points
	}
	from := r.point()
	if r != v.guidance.route && len(r.ahead[0].via) == 0 {
		from = v.guidance.odometry.value.Position
	}
	return v.corners(append(points, from), r)
}

// corners appends those of a route, and the rest of any mission.
func (v Picture) corners(points []rollout.Vector, r *route) []rollout.Vector {
	if !r.close {
		return slices.AppendSeq(points, r.corners)
	}
	for _, next := range r.ahead { // What only the planner is shown is left out.
		points = append(append(points, next.via...), next.position)
	}
	return v.restOfMission(points)
}

// Goal returns what the aircraft is to circle in the end. The world's goal may be only a point of the route there.
func (v Picture) Goal() rollout.Vector {
	if g := v.guidance; g.followed() == &g.navigation.approach {
		return g.navigation.goal.position
	} else if g.loitering() {
		return g.errand.order.Circle.Centre
	} else if g.holding {
		return g.hold
	}
	return v.guidance.world.Goal
}

// WayHome returns the corners of the way home, from where it was last searched. It is empty before that.
func (v Picture) WayHome() []rollout.Vector {
	h := &v.guidance.homing
	if track := h.way.Route.Track; len(track) > 0 || !h.ready || h.way.Route.Blocked != "" {
		return track
	}
	return []rollout.Vector{h.from, h.way.Route.To}
}

// WayOut returns the way out that goes with the setpoint, whose track is empty if there is none, and what the gatekeeper decided.
func (v Picture) WayOut() (*wayout.WayOut, wayout.Verdict) {
	return v.guidance.safety.gatekeeper.WayOut(), v.guidance.safety.verdict
}

// WantSamples asks the next tick, and that one only, to keep the tracks of its first samples.
func (v Picture) WantSamples(count int) { v.guidance.backend.wanted = count }

// Samples returns the tracks that the last tick was asked to keep.
func (v Picture) Samples() []SampleTrack { return v.guidance.backend.tracks }

// watchedBackend keeps the default planner's sample tracks when it is asked to.
type watchedBackend struct {
	mppi.Backend
	wanted int
	tracks []SampleTrack
}

func (b *watchedBackend) Solve(problem *mppi.Problem, solution *mppi.Solution) error {
	count := min(b.wanted, problem.Config.Samples)
	if b.wanted, b.tracks = 0, nil; count <= 0 || !problem.OnSpline() {
		return b.Backend.Solve(problem, solution)
	}
	solution.Samples = make([]mppi.Sample, count)
	defer func() { solution.Samples = nil }()
	if err := b.Backend.Solve(problem, solution); err != nil {
		return err
	}
	for _, sample := range solution.Samples {
		var flown mppi.Candidate
		flown.Try(problem, &sample.Points)
		b.tracks = append(b.tracks, SampleTrack{flown.Track, sample.Cost})
	}
	return nil
}
