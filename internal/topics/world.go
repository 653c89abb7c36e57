package topics

import (
	"errors"
	"fmt"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// ObstacleArray is pimppi_msgs/ObstacleArray.
type ObstacleArray struct {
	Header
	Obstacles []Obstacle
	Source    string
}

// Obstacle is pimppi_msgs/Obstacle.
type Obstacle struct {
	ID                 string
	Position, Velocity Vector
	Radius             float64
}

func newObstacleArray(now time.Time, o guidance.Obstacles) *ObstacleArray {
	return &ObstacleArray{Header: NewHeader(now.Add(-o.Age)), Source: o.Source, Obstacles: Each(o.List, func(item guidance.Obstacle) Obstacle {
		return Obstacle{item.ID, FromNED(item.Position), FromNED(item.Velocity), item.Radius}
	})}
}

// Input implements [Input].
func (o ObstacleArray) Input(arrival time.Time) (guidance.Input, error) {
	if err := checkFrame(o.FrameID); err != nil {
		return nil, fmt.Errorf("obstacles: %w", err)
	}
	input := guidance.Obstacles{Source: o.Source, List: Each(o.Obstacles, func(item Obstacle) guidance.Obstacle {
		sphere := rollout.Obstacle{Position: ToNED(item.Position), Velocity: ToNED(item.Velocity), Radius: item.Radius}
		return guidance.Obstacle{ID: item.ID, Obstacle: sphere}
	})}
	input.Stamp, input.Age = o.date(arrival)
	return input, nil
}

// Fence is pimppi_msgs/Fence. It replaces only the last one from its source.
type Fence struct {
	Header
	Zones      []Zone
	HasFloor   bool
	Floor      float64
	HasCeiling bool
	Ceiling    float64
	Source     string
}

// Zone is pimppi_msgs/Zone.
type Zone struct {
	Polygon []Vector
	Centre  Vector
	Radius  float64
	Exclude bool
}

func newZone(z rollout.Zone) Zone {
	return Zone{Each(z.Polygon, FromNED), FromNED(z.Centre), z.Radius, z.Exclude}
}

func (z Zone) toNED() rollout.Zone {
	level := func(v Vector) rollout.Vector { return ToNED(v).Level() }
	return rollout.Zone{Polygon: Each(z.Polygon, level), Centre: level(z.Centre), Radius: z.Radius, Exclude: z.Exclude}
}

// NewFence is the inverse of Input. A floor or a ceiling that the fence lacks is infinite.
// It leaves out the zones with heights of their own, which have another message.
func NewFence(stamp time.Time, input guidance.Fence) *Fence {
	f := &Fence{Header: NewHeader(stamp)}
	if fence := input.Fence; fence != nil {
		f.Floor, f.HasFloor = fence.Heights.Min, given(fence.Heights.Min)
		f.Ceiling, f.HasCeiling = fence.Heights.Max, given(fence.Heights.Max)
		for _, zone := range fence.Zones {
			if zone.Heights == nil {
				f.Zones = append(f.Zones, newZone(zone))
			}
		}
	}
	return f
}

// Input implements [Input]. An empty fence removes the last one, and needs no frame.
func (f Fence) Input(time.Time) (guidance.Input, error) {
	if len(f.Zones) == 0 && !f.HasFloor && !f.HasCeiling {
		return guidance.Fence{}, nil
	}
	if err := checkFrame(f.FrameID); err != nil {
		return nil, fmt.Errorf("fence: %w", err)
	}
	fence := rollout.NewFence(Each(f.Zones, Zone.toNED)...)
	fence.Heights = heights(f.HasFloor, f.Floor, f.HasCeiling, f.Ceiling)
	return guidance.Fence{Fence: fence}, nil
}

// Origin is pimppi_msgs/Origin.
type Origin struct {
	Header
	Latitude, Longitude, Altitude, EarthRadius float64
	HasHome                                    bool
	Home                                       Vector
}

// Input implements [Input], and gives none: the origin reaches guidance only through what is placed by it.
func (Origin) Input(time.Time) (guidance.Input, error) { return nil, nil }

// Place converts the message. The home is nil if it has none.
func (o Origin) Place() (origin geo.Origin, home *rollout.Vector, err error) {
	origin = geo.Origin{Position: geo.Position{Latitude: o.Latitude, Longitude: o.Longitude, Altitude: o.Altitude}, EarthRadius: o.EarthRadius}
	if o.HasHome {
		home = new(ToNED(o.Home))
	}
	switch err = origin.Validate(); {
	case origin.Unset():
		err = errors.New("latitude and longitude are 0; send it once they are known")
	case home != nil && !home.Finite():
		err = errors.New("the home is not finite")
	}
	if err != nil {
		return geo.Origin{}, nil, fmt.Errorf("origin: %w", err)
	}
	return origin, home, nil
}
