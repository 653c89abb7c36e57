package site

import (
	"context"
	"fmt"
	"reflect"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// placeFence joins every source's zones, under the highest floor and the lowest ceiling.
func (s *Site) placeFence(ctx context.Context, view *View, update *Update) error {
	if len(s.zones) > 0 && !s.zoned.done {
		if s.origin == nil {
			return waitForOrigin("the fence")
		}
		zones, err := geo.PlaceFence(s.zones, *s.origin)
		s.zoned = placed[*rollout.Fence]{zones, err, true}
	}
	if s.zoned.err != nil {
		return s.zoned.err
	}
	fence := &rollout.Fence{Union: s.settings.Fence.Union, Heights: s.settings.Fence.heights()}
	for _, part := range append([]*rollout.Fence{s.zoned.value}, view.Fences...) {
		if part != nil {
			fence.Zones = append(fence.Zones, part.Zones...)
			fence.Heights.Min, fence.Heights.Max = max(fence.Heights.Min, part.Heights.Min), min(fence.Heights.Max, part.Heights.Max)
		}
	}
	geozones, err := s.placeGeozones(ctx, view, fence, update)
	if err != nil {
		return err
	}
	fence.Zones = append(fence.Zones, geozones...)
	if err := fence.Validate(); err != nil {
		if s.told.fence == nil {
			return fmt.Errorf("the fences do not fit together: %w", err)
		}
		// A bad message must not take the setpoints from an aircraft that has a fence to fly in.
		if !s.fenceRefused {
			update.Notes = append(update.Notes, warning("the fences do not fit together, so the last one stays: %v", err))
		}
		s.fenceRefused = true
		return nil
	}
	s.fenceRefused = false
	if len(fence.Zones) == 0 && fence.Heights == rollout.NewFence().Heights {
		fence = nil
	}
	if !reflect.DeepEqual(fence, s.told.fence) {
		update.Inputs, s.told.fence = append(update.Inputs, guidance.Fence{Fence: fence}), fence
	}
	return nil
}

// homeAltitude takes the origin for the home if no other is known.
func (s *Site) homeAltitude() float64 {
	if s.home == nil {
		return s.origin.Altitude
	}
	return s.origin.Altitude - s.home.Down
}
