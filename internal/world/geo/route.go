package geo

import (
	"math"

	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	// A leg above terrain bends wherever a straight one would be this far off its height, in metres.
	profileTolerance = 3.0
	maxLegProbes     = 20_000
)

// Route is a mission in the local frame.
type Route struct {
	Points []rollout.Vector
	// Numbers has the item's number for each point. The points that lift a leg over the ground come before
	// its waypoint, and bear the same number.
	Numbers []int
}

// Place lays the mission out round an origin. Home's altitude is above sea level. The terrain, in the
// same frame, may be nil unless a waypoint is above it.
func (m *Mission) Place(origin Origin, homeAltitude float64, terrain *rollout.Terrain) (Route, error) {
	if terrain == nil {
		if err := m.CheckWithoutTerrain(); err != nil {
			return Route{}, err
		}
	}
	ends, err := m.Outline(origin)
	if err != nil {
		return Route{}, err
	}
	for i, waypoint := range m.Waypoints {
		switch end := &ends[i]; waypoint.Above {
		case SeaLevel:
		case Home:
			end.Down -= homeAltitude
		case Ground:
			if end.Down = -terrain.Height(end.North, end.East) - waypoint.Position.Altitude; math.IsNaN(end.Down) {
				return Route{}, waypoint.errorf("its height is above terrain, but terrain.file has no ground at %v; use a file that covers the mission", waypoint.Position)
			}
		}
	}
	var route Route
	for i, waypoint := range m.Waypoints {
		if i > 0 && waypoint.Above == Ground {
			route.Points = appendBends(route.Points, profile(terrain, ends[i-1], ends[i]))
		}
		if route.Points = append(route.Points, ends[i]); len(route.Points) > MaxItems {
			return Route{}, waypoint.errorf("following the terrain this far takes more than %d points, which is the limit; split the mission", MaxItems)
		}
		for len(route.Numbers) < len(route.Points) {
			route.Numbers = append(route.Numbers, waypoint.Number)
		}
	}
	return route, nil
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
