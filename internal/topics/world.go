package topics

import (
	"fmt"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Fence is pimppi_msgs/Fence.
type Fence struct {
	Frame                string
	Zones                []Zone
	HasFloor, HasCeiling bool
	Floor, Ceiling       float64
}

// Zone is pimppi_msgs/Zone.
type Zone struct {
	Polygon []Vector
	Centre  Vector
	Radius  float64
	Exclude bool
}

// Input implements [Message]. An empty fence removes the last one, and needs no frame.
func (f Fence) Input(time.Time) (guidance.Input, error) {
	if len(f.Zones) == 0 && !f.HasFloor && !f.HasCeiling {
		return guidance.Fence{}, nil
	}
	if err := checkFrame(f.Frame); err != nil {
		return nil, fmt.Errorf("fence: %w", err)
	}
	fence := rollout.NewFence()
	if f.HasFloor {
		fence.Heights.Min = f.Floor
	}
	if f.HasCeiling {
		fence.Heights.Max = f.Ceiling
	}
	for _, given := range f.Zones {
		zone := rollout.Zone{Centre: ToNED(given.Centre).Level(), Radius: given.Radius, Exclude: given.Exclude}
		for _, corner := range given.Polygon {
			zone.Polygon = append(zone.Polygon, ToNED(corner).Level())
		}
		fence.Zones = append(fence.Zones, zone)
	}
	return guidance.Fence{Fence: fence}, nil
}
