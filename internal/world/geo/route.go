package geo

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/pimppi/pimppi/internal/support/textfile"
	"github.com/pimppi/pimppi/internal/world/atmosphere"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	// A leg above terrain bends wherever a straight one would be this far off its height, in metres.
	profileTolerance = 3.0
	maxLegProbes     = 20_000
)

// Route is a mission in the local frame.
type Route struct {
	Steps []Step
	// Points are the outline, and Numbers has the item's number for each. The points that lift a leg over the ground come before
	// its waypoint, and bear the same number.
	Points  []rollout.Vector
	Numbers []int
}

// Place lays the mission out round an origin. Home's altitude is above sea level. The terrain, in the
// same frame, may be nil unless a waypoint is above it. A step off the outline that cannot be placed gets a Fault.
func (m *Mission) Place(origin Origin, homeAltitude float64, terrain *rollout.Terrain) (Route, error) {
	if terrain == nil {
		if err := m.CheckWithoutTerrain(); err != nil {
			return Route{}, err
		}
	}
	route, faults := Route{Steps: slices.Clone(m.Steps)}, make([]error, len(m.Steps))
	before := -1
	for i := range route.Steps {
		step := &route.Steps[i]
		step.Item.Place = textfile.Place{} // A bag has it at every tick.
		if faults[i] = m.placeStep(step, origin, homeAltitude, terrain); faults[i] != nil {
			step.Fault = faults[i].Error()
		} else if step.hasHeight() && !step.Here {
			route.lift(before, i, terrain)
			before = i
		}
	}
	before = -1
	for _, waypoint := range m.Waypoints {
		if err := faults[waypoint.step]; err != nil {
			return Route{}, waypoint.errorf("%w", err)
		}
		step, end := &route.Steps[waypoint.step], route.Steps[waypoint.step].Position
		if step.KeepHeight && len(route.Points) > 0 {
			end.Down = route.Points[len(route.Points)-1].Down
		}
		route.lift(before, waypoint.step, terrain)
		if bends := step.Bends(before); len(route.Points)+len(bends) < MaxItems {
			route.Points = append(append(route.Points, bends...), end)
		} else if m.Endless {
			break
		} else {
			return Route{}, waypoint.errorf("following the terrain this far takes more than %d points, which is the limit; split the mission", MaxItems)
		}
		for before = waypoint.step; len(route.Numbers) < len(route.Points); {
			route.Numbers = append(route.Numbers, waypoint.Number)
		}
	}
	return route, nil
}

func (m *Mission) placeStep(step *Step, origin Origin, homeAltitude float64, terrain *rollout.Terrain) (err error) {
	if step.Action == SetSpeed { // An autopilot takes it as calibrated, and its author chose it by the stall.
		step.Amount *= atmosphere.TrueOverCalibrated(homeAltitude)
	}
	if !step.Action.Navigates() || step.Action == Return || step.Fault != "" {
		return nil
	}
	position := step.place()
	if step.Action == Land && !step.Here {
		position = m.Steps[step.Target].Item.Position
		position.Altitude = 0
	}
	if step.Here {
		position.Latitude, position.Longitude = origin.Latitude, origin.Longitude
	}
	if step.Position, err = origin.place(position); err != nil {
		return err
	}
	switch at := &step.Position; {
	case step.KeepHeight:
		at.Down = origin.Altitude - homeAltitude
	case step.Above == Home:
		at.Down -= homeAltitude
	case step.Above == SeaLevel:
	case terrain == nil:
		return errors.New("its height is above terrain, but there is no terrain")
	case step.Here:
		at.Down = -position.Altitude
	default:
		ground := terrain.Height(at.North, at.East)
		if math.IsNaN(ground) {
			return fmt.Errorf("its height is above terrain, but terrain.file has no ground at %v; use a file that covers the mission", position)
		}
		at.Down = -ground - position.Altitude
	}
	return nil
}

// lift gives a step that is above the ground the bends of the line from another.
func (r *Route) lift(from, to int, terrain *rollout.Terrain) {
	step := &r.Steps[to]
	if from < 0 || step.Above != Ground || !step.hasHeight() || !r.Steps[from].hasHeight() ||
		slices.ContainsFunc(step.Legs, func(leg Leg) bool { return leg.From == from }) {
		return
	}
	step.Legs = append(step.Legs, Leg{from, appendBends(nil, profile(terrain, r.Steps[from].Position, step.Position))})
}

// Extent returns the level places of all the steps that can be placed.
func (m *Mission) Extent(origin Origin) (places []rollout.Vector) {
	for i := range m.Steps {
		if step := &m.Steps[i]; step.hasHeight() && !step.Here {
			if at, err := origin.place(step.place()); err == nil {
				places = append(places, at.Level())
			}
		}
	}
	return places
}

// CheckWithoutTerrain refuses a mission that cannot be flown with no terrain.
func (m *Mission) CheckWithoutTerrain() error {
	if waypoint := m.First(Ground); waypoint != nil {
		return waypoint.errorf("its height is above terrain (frame %d), but there is no terrain; set terrain.file, or plan the heights above home", waypoint.Frame)
	}
	return nil
}

// Outline returns the waypoints in the local frame, as if every altitude were above sea level.
func (m *Mission) Outline(origin Origin) ([]rollout.Vector, error) {
	points := make([]rollout.Vector, len(m.Waypoints))
	for i, waypoint := range m.Waypoints {
		var err error
		if points[i], err = origin.place(waypoint.Position); err != nil {
			return nil, waypoint.errorf("%w", err)
		}
	}
	return points, nil
}

// profile returns a leg, with both ends, whose height above the ground changes evenly. It passes straight over unknown ground.
func profile(terrain *rollout.Terrain, from, to rollout.Vector) []rollout.Vector {
	first, last := -from.Down-terrain.Height(from.North, from.East), -to.Down-terrain.Height(to.North, to.East)
	if math.IsNaN(first) {
		first = last
	}
	probes := min(int(2*to.Sub(from).Level().Norm()/terrain.Spacing), maxLegProbes)
	points := append(make([]rollout.Vector, 0, probes+2), from)
	for i := 1; i < probes; i++ {
		share := float64(i) / float64(probes)
		at := from.Add(to.Sub(from).Scale(share))
		if at.Down = -terrain.Height(at.North, at.East) - first - share*(last-first); !math.IsNaN(at.Down) {
			points = append(points, at)
		}
	}
	return append(points, to)
}

// appendBends adds as few of a profile's inner points as keep its height (Douglas and Peucker).
func appendBends(points, profile []rollout.Vector) []rollout.Vector {
	from, to := profile[0], profile[len(profile)-1]
	length := to.Sub(from).Level().Norm()
	bend, worst := 0, profileTolerance
	for i := 1; i < len(profile)-1; i++ {
		share := profile[i].Sub(from).Level().Norm() / length
		if miss := math.Abs(from.Down + share*(to.Down-from.Down) - profile[i].Down); miss > worst {
			bend, worst = i, miss
		}
	}
	if bend == 0 {
		return points
	}
	points = append(appendBends(points, profile[:bend+1]), profile[bend])
	return appendBends(points, profile[bend:])
}
