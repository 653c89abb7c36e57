package mavlink

import (
	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/pimppi/pimppi/internal/bridge/engagement"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Rally is where the autopilot's own return would go.
type Rally struct {
	Points []rollout.Vector // in the world frame, at the height at which to arrive
	engagement.ReturnSettings
}

// followRally reports them once they are known, and at each change.
func (b *Bridge) followRally() {
	stored, s, w := &b.stores.lists[rallyList], &b.Settings, &b.world
	from := rallySources{stored.revision, w.told, s.Return}
	if stored.revision == 0 || !w.told.HasHome || len(s.Unread) > 0 || from == b.rallyFrom {
		return
	}
	rally := Rally{ReturnSettings: s.Return}
	for _, item := range stored.items {
		place, frame := item.Position, common.MAV_FRAME(item.Frame)
		switch {
		case place.Validate() != nil || place.Unset():
			continue
		case aboveHome(frame):
			place.Altitude += w.home.Altitude
		case !aboveSea(frame):
			if from.revision != b.rallyFrom.revision {
				b.warn("rally point %d is left out: its height is above the terrain, which the bridge does not have", item.Number+1)
			}
			continue
		}
		if b.kind.RalliesOnGround {
			place.Altitude += rally.Height
		}
		rally.Points = append(rally.Points, w.anchor.Local(place))
	}
	b.rallyFrom, b.output.Rallies = from, append(b.output.Rallies, rally)
}

type rallySources struct {
	revision int
	origin   Origin
	settings engagement.ReturnSettings
}
