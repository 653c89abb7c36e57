package guidance

import (
	"slices"

	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	trailSpacing = 25 // m: less than the margins to both sides of a wall
	trailPoints  = 4096
)

// trail is the way flown so far, without its loops, oldest first. Where the router finds no way home, it shows how the aircraft came.
type trail []rollout.Vector

func (t trail) add(position rollout.Vector) trail {
	if len(t) > 0 && position.Sub(t[len(t)-1]).Norm() < trailSpacing {
		return t
	}
	if met := slices.IndexFunc(t, func(old rollout.Vector) bool { return position.Sub(old).Norm() < trailSpacing }); met >= 0 {
		return t[:met+1]
	}
	if len(t) == trailPoints { // The nearer half matters most.
		t = slices.Delete(t, 0, trailPoints/2)
	}
	return append(t, position)
}
