package navigator

import (
	"slices"

	"github.com/pimppi/pimppi/internal/guidance/router"
	"github.com/pimppi/pimppi/internal/world/clearance"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// retrace returns the way back along a trail, as far as the first place from which the straight way to the target is free.
// It is nil if there is no such place, or a limit now lies across the trail.
func retrace(query router.Query, trail []rollout.Vector) []rollout.Vector {
	const looks = 200 // bounds the work on a long trail
	var airspace clearance.Airspace
	airspace.Set(query.World)
	var track []rollout.Vector
	for i, at := range slices.Backward(trail) {
		if len(track) > 0 && airspace.Leg(track[len(track)-1], at, clearance.Margin{}) != clearance.None {
			return nil
		}
		track, query.Start = append(track, at), at
		if i%(len(trail)/looks+1) == 0 && newLine(&query).asFlown().free() {
			return append(track, query.Targets[0].Position)
		}
	}
	return nil
}
