package topics

import (
	"fmt"
	"math"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// ShapeArray is pimppi_msgs/ShapeArray.
type ShapeArray struct {
	Header
	Shapes []Shape
	Source string
}

// Shape is pimppi_msgs/Shape.
type Shape struct {
	ID         string
	Points     []Vector
	Radius     float64
	Wire       bool
	HasFloor   bool
	Floor      float64
	HasCeiling bool
	Ceiling    float64
}

// heights leaves an end open that a message does not give.
func heights(hasFloor bool, floor float64, hasCeiling bool, ceiling float64) projection.Range {
	between := projection.Symmetric(math.Inf(1))
	if hasFloor {
		between.Min = floor
	}
	if hasCeiling {
		between.Max = ceiling
	}
	return between
}

func given(height float64) bool { return !math.IsInf(height, 0) }

func newShapeArray(now time.Time, input guidance.Shapes) *ShapeArray {
	return &ShapeArray{Header: NewHeader(now.Add(-input.Age)), Source: input.Source, Shapes: Each(input.List, func(s rollout.Shape) Shape {
		return Shape{s.ID, Each(s.Points, FromNED), s.Radius, s.Wire, !s.Wire && given(s.Heights.Min), s.Heights.Min, !s.Wire && given(s.Heights.Max), s.Heights.Max}
	})}
}

// Input implements [Input]. An empty list needs no frame.
func (a ShapeArray) Input(arrival time.Time) (guidance.Input, error) {
	if err := checkFrame(a.FrameID); err != nil && len(a.Shapes) > 0 {
		return nil, fmt.Errorf("shapes: %w", err)
	}
	input := guidance.Shapes{Source: a.Source}
	for i, s := range a.Shapes {
		switch points := Each(s.Points, ToNED); {
		case !s.Wire:
			input.List = append(input.List, rollout.Shape{ID: s.ID, Points: points, Radius: s.Radius, Heights: heights(s.HasFloor, s.Floor, s.HasCeiling, s.Ceiling)})
		case len(points) < 2 || s.HasFloor || s.HasCeiling:
			return nil, fmt.Errorf("shapes: number %d (%.40q): a wire needs 2 points or more, and has no floor and no ceiling", i, s.ID)
		default:
			input.List = append(input.List, rollout.Spans(s.ID, s.Radius, points...)...)
		}
	}
	input.Stamp, input.Age = a.date(arrival)
	return input, nil
}

// LayeredZoneArray is pimppi_msgs/LayeredZoneArray. It replaces only the last one from its source.
type LayeredZoneArray struct {
	Header
	Zones  []LayeredZone
	Source string
}

// LayeredZone is pimppi_msgs/LayeredZone.
type LayeredZone struct {
	Zone       Zone
	HasFloor   bool
	Floor      float64
	HasCeiling bool
	Ceiling    float64
}

// mirrorLayers returns the zones of a fence that NewFence leaves out, or nil if there are none.
func mirrorLayers(stamp time.Time, input any) Input {
	fence, _ := input.(guidance.Fence)
	if fence.Fence == nil {
		return nil
	}
	message := &LayeredZoneArray{Header: NewHeader(stamp)}
	for _, zone := range fence.Zones {
		if h := zone.Heights; h != nil {
			message.Zones = append(message.Zones, LayeredZone{newZone(zone), given(h.Min), h.Min, given(h.Max), h.Max})
		}
	}
	if len(message.Zones) == 0 {
		return nil
	}
	return message
}

// Input implements [Input]. An empty list removes the last one, and needs no frame.
func (a LayeredZoneArray) Input(time.Time) (guidance.Input, error) {
	if len(a.Zones) == 0 {
		return guidance.Fence{}, nil
	}
	if err := checkFrame(a.FrameID); err != nil {
		return nil, fmt.Errorf("zones: %w", err)
	}
	return guidance.Fence{Fence: rollout.NewFence(Each(a.Zones, func(z LayeredZone) rollout.Zone {
		zone := z.Zone.toNED()
		if z.HasFloor || z.HasCeiling {
			zone.Heights = new(heights(z.HasFloor, z.Floor, z.HasCeiling, z.Ceiling))
		}
		return zone
	})...)}, nil
}
