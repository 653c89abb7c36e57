package guidance

import (
	"math"
	"slices"

	"github.com/pimppi/pimppi/pkg/rollout"
)

type waypoint struct {
	position rollout.Vector // as flown: at the kept height if it has none, and not under the default floor
	number   int
	index    int  // in the path
	bend     bool // only a point on the way to the waypoint of this number
	lifted   bool // given under the default floor
	barred   bool // by the world as it is now
	buried   bool // barred by the terrain
	bypassed bool // a bend that a route has replaced
	// On a mission, serial is the leg's, and beyond is shown to the planner in place of what follows.
	serial int
	beyond []rollout.Vector
	passage
}

// place sets the height of each waypoint.
func (r *route) place(kept float64, floor *homeFloor) {
	for i, position := range r.given {
		if i < r.heightless {
			position.Down = kept
		}
		r.waypoints[i].position, r.waypoints[i].lifted = floor.lift(position)
	}
	r.placedAt = kept
}

// suit keeps the waypoints in step with the kept height and with the world.
func (r *route) suit(world *rollout.World, floor *homeFloor, kept float64, aircraft rollout.Vector) {
	if r.heightless == 0 {
		kept = 0
	}
	// In standby the kept height moves at every tick, and a long path takes long to vet.
	const vetStep = 1 // m
	due := !r.vetted || math.Abs(kept-r.vettedAt) > vetStep
	if due || kept != r.placedAt {
		r.place(kept, floor)
	}
	if due {
		r.vet(world, aircraft)
		r.vetted, r.vettedAt, r.underFloor = true, kept, floor.name(r.waypoints)
	}
}

// vet leaves out the waypoints that lie where the aircraft must not go, and takes back those that no longer do.
// One is given up for good only once the aircraft has left a later one behind.
func (r *route) vet(world *rollout.World, aircraft rollout.Vector) {
	ahead := make([]*waypoint, 0, len(r.waypoints)-r.passed)
	returned := map[*waypoint]bool{}
	for i := r.passed; i < len(r.waypoints); i++ {
		next := &r.waypoints[i]
		// The terrain is a moving window. To forget what it showed would turn the aircraft back, time after time.
		if next.bypassed || next.buried && world.Terrain != nil && !world.Terrain.Covers(next.position.North, next.position.East) {
			continue
		}
		reason := forbidden(world, next.position)
		switch {
		case reason == "":
			if ahead = append(ahead, next); next.barred {
				returned[next] = true
			}
		case !next.barred:
			r.skip(next, reason)
		}
		next.barred = reason != ""
		next.buried = next.barred && world.Terrain != nil && world.Terrain.Covers(next.position.North, next.position.East) &&
			!(world.HeightAboveGround(next.position) >= 0)
	}
	if len(returned) > 0 {
		r.unskip(returned)
	}
	if r.begun && len(ahead) > 0 && (len(r.ahead) == 0 || r.ahead[0] != ahead[0]) {
		if len(r.ahead) > 0 {
			aircraft = r.point()
		}
		r.from, r.along, r.nearest = aircraft, 0, math.Inf(1)
	}
	r.ahead = ahead
}

func (r *route) skip(missed *waypoint, reason string) {
	if !missed.bend {
		r.skipped, r.missed = append(r.skipped, Skip{Waypoint: missed.number, Reason: reason}), append(r.missed, missed)
	}
}

// unskip makes a new list, since earlier outputs hold the old one.
func (r *route) unskip(returned map[*waypoint]bool) {
	skipped, missed := r.skipped, r.missed
	r.skipped, r.missed = nil, nil
	for i, skip := range skipped {
		if !returned[missed[i]] {
			r.skip(missed[i], skip.Reason)
		}
	}
}

// NewSkips returns those of a status's skips that an earlier status did not have. With the two swapped, it returns those taken back.
func NewSkips(before, now []Skip) (fresh []Skip) {
	if shared := min(len(before), len(now)); slices.Equal(before[:shared], now[:shared]) {
		return now[shared:]
	}
	known := map[Skip]int{}
	for _, skip := range before {
		known[skip]++
	}
	for _, skip := range now {
		if known[skip]--; known[skip] < 0 {
			fresh = append(fresh, skip)
		}
	}
	return fresh
}
