package sim

import (
	"math"

	"github.com/pimppi/pimppi/internal/guidance"
)

// WayOutUse is how much one flight, or many, needed the way out.
type WayOutUse struct {
	Ticks        int `json:"ticks"`
	Flown        int `json:"flown_ticks"`   // at which it was flown in place of the plan
	Lacking      int `json:"lacking_ticks"` // at which none kept the whole margins
	UnsafeStarts int `json:"unsafe_starts"` // flights that had none at their first tick
	// The farthest that the aircraft was from a way out that it flew, m.
	StrayAside  float64 `json:"stray_aside"`
	StrayHeight float64 `json:"stray_height"`
}

func (u *WayOutUse) add(output *guidance.Output) {
	tick := WayOutUse{Ticks: 1}
	if output.Status.OnWayOut {
		_, verdict := output.Picture.WayOut()
		tick.Flown, tick.StrayAside, tick.StrayHeight = 1, math.Abs(verdict.Stray.Right), math.Abs(verdict.Stray.Above)
	}
	if output.Status.NoWayOut {
		if tick.Lacking = 1; u.Ticks == 0 {
			tick.UnsafeStarts = 1
		}
	}
	u.join(tick)
}

func (u *WayOutUse) join(other WayOutUse) {
	*u = WayOutUse{
		u.Ticks + other.Ticks, u.Flown + other.Flown, u.Lacking + other.Lacking, u.UnsafeStarts + other.UnsafeStarts,
		max(u.StrayAside, other.StrayAside), max(u.StrayHeight, other.StrayHeight),
	}
}
