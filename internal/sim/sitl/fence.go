package sitl

import (
	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// fence is the stored zones. The circle and the heights that parameters give are reported, but not acted on.
type fence struct {
	zones    *rollout.Fence // nil with none, or with unsound ones
	breached bool
}

func (a *Autopilot) placeFence() {
	var items []geo.Item
	for _, m := range a.lists.stored[common.MAV_MISSION_TYPE_FENCE] {
		place := geo.Position{Latitude: float64(m.X) / 1e7, Longitude: float64(m.Y) / 1e7}
		items = append(items, geo.Item{Command: int(m.Command), Params: [4]float64{float64(m.Param1)}, Position: place})
	}
	a.fence.zones, _ = geo.PlaceFence(items, geo.Origin{Position: geo.Position(a.config.Origin), EarthRadius: a.habits.earthRadius()})
}

// keepFence acts once for each breach, and leaves the pilot free to switch back.
func (a *Autopilot) keepFence() {
	f := &a.fence
	action, enforced := a.habits.fenceAction()
	if !enforced || f.zones == nil {
		f.breached = false
		return
	}
	const united = 2
	f.zones.Union = int(a.parameters["FENCE_OPTIONS"].value)&united != 0
	outside := f.zones.Clearance(a.body.State().Position) < 0
	if outside && !f.breached {
		a.counts.FenceBreaches++
		a.SwitchMode(action)
	}
	f.breached = outside
}
