package judge

import (
	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// camera fires as an autopilot would make it, after each so many metres over the ground or so many seconds.
type camera struct {
	metres, seconds float64
	due             float64 // the share of that interval which has passed
}

func (c *camera) obey(photographs []Place, item *geo.Item, now float64, at rollout.Vector) []Place {
	atOnce, metres, seconds := item.Triggering()
	if item.Shutter() == geo.Stopped || metres+seconds > 0 {
		*c = camera{metres: metres, seconds: seconds}
	}
	if atOnce {
		return keep(photographs, newPlace(now, at))
	}
	return photographs
}

func (c *camera) fly(photographs []Place, flown *stretch) []Place {
	var gained float64
	if c.metres > 0 {
		gained = Distance(flown.from.Position, flown.to.Position, true) / c.metres
	} else if c.seconds > 0 {
		gained = (flown.ended - flown.began) / c.seconds
	}
	for c.due += gained; c.due >= 1 && len(photographs) < mostRecords; c.due-- {
		photographs = append(photographs, newPlace(flown.at(1-(c.due-1)/gained)))
	}
	return photographs
}
