package cloud

import (
	"fmt"
	"math"
	"time"

	"github.com/pimppi/pimppi/internal/params"
	"github.com/pimppi/pimppi/internal/topics"
)

// Settings describe the sensor, and the layer that is made of its clouds.
type Settings struct {
	Frame       string
	Mount       Mount
	Range       [2]float64 // m from the aircraft, between which returns count
	Cell        float64    // m
	Persistence time.Duration
	Memory      time.Duration
}

// Mount places the sensor's frame in the aircraft's, as a static transform of ROS does.
type Mount struct {
	Position         topics.Vector // m: forward, left, up
	Roll, Pitch, Yaw float64       // rad, about the fixed axes x, y and z
}

// DefaultSettings suit an aircraft that turns within a few hundred metres.
func DefaultSettings() Settings {
	return Settings{Range: [2]float64{15, 1000}, Cell: 8, Persistence: 1500 * time.Millisecond, Memory: 10 * time.Minute}
}

// Rows returns the parameters.
func Rows() []params.Row[Settings] {
	type row = params.Row[Settings]
	offset := func(axis, help string, field func(*Settings) any) row {
		return row{Name: "points.mount." + axis, Unit: "m", Min: -50, Max: 50, Help: help, Field: field}
	}
	angle := func(axis, help string, field func(*Settings) any) row {
		const most = 3.15 // pi, however it is rounded
		return row{Name: "points.mount." + axis, Unit: "rad", Min: -most, Max: most, Help: help, Field: field}
	}
	return []row{
		{Name: "points.frame", Field: func(s *Settings) any { return &s.Frame },
			Help: "The `frame_id` of the clouds, which `points.mount` places unless it is `map`. Once it is set, the status says so if none come."},
		offset("x", "How far the sensor is ahead of the point that the odometry follows.", func(s *Settings) any { return &s.Mount.Position.X }),
		offset("y", "How far it is to the left.", func(s *Settings) any { return &s.Mount.Position.Y }),
		offset("z", "How far it is above.", func(s *Settings) any { return &s.Mount.Position.Z }),
		angle("roll", "Its turn about the aircraft's x axis; positive lowers its right side.", func(s *Settings) any { return &s.Mount.Roll }),
		angle("pitch", "Its next turn, about the aircraft's y axis; positive looks down.", func(s *Settings) any { return &s.Mount.Pitch }),
		angle("yaw", "Its last turn, about the aircraft's z axis; positive looks left.", func(s *Settings) any { return &s.Mount.Yaw }),
		{Name: "points.range", Unit: "m", Max: 5000, Field: func(s *Settings) any { return &s.Range },
			Help: "Returns count between these distances from the aircraft. The first must leave out its own wing and propeller."},
		{Name: "points.cell", Unit: "m", Min: 2, Max: 50, Field: func(s *Settings) any { return &s.Cell },
			Help: "The side of the cubes in which returns are counted. Larger ones hold more land, and close narrower gaps."},
		{Name: "points.persistence", Unit: "s", Max: 10, Field: func(s *Settings) any { return &s.Persistence },
			Help: "How long a cube must give returns to count as an obstacle. With 0 every return does at once, stray or not."},
		{Name: "points.memory", Unit: "s", Min: 10, Max: 86400, Field: func(s *Settings) any { return &s.Memory },
			Help: "An obstacle is forgotten this long after its last return. Only the time in which clouds bring returns counts."},
	}
}

// Check reports settings that contradict each other.
func (s *Settings) Check() *params.Conflict {
	switch {
	case s.Range[0] >= s.Range[1]:
		return &params.Conflict{Names: []string{"points.range"}, Message: fmt.Sprintf(
			"points.range is [%g, %g]; write the least distance first, then a greater one", s.Range[0], s.Range[1])}
	case (s.Frame == "" || isWorld(s.Frame)) && s.Mount != Mount{}:
		return &params.Conflict{
			Names:   []string{"points.mount.x", "points.mount.y", "points.mount.z", "points.mount.roll", "points.mount.pitch", "points.mount.yaw"},
			Message: "points.mount is set, but points.frame names no sensor for it to place; set that to the frame_id of the sensor's own clouds",
		}
	}
	return nil
}

func (m Mount) attitude() topics.Quaternion {
	return topics.FromAttitude(m.Roll, -m.Pitch, math.Pi/2-m.Yaw)
}
