package guidance

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/pimppi/pimppi/internal/guidance/router"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	// MaxRallyPoints is above what autopilots hold.
	MaxRallyPoints = 100
	// defaultReturnHeight is in metres above home.
	defaultReturnHeight = 100
)

// Return flies the way home. It replaces any goal or path, as they replace it.
type Return struct{}

// Rally gives other places to return to, and says how the autopilot would return by itself. It replaces the last one.
type Rally struct {
	Points []rollout.Vector // each at the height at which to circle it
	// ReturnHeight is that of the autopilot's return in metres above home. It is 0 if unknown, and negative if it keeps its height.
	ReturnHeight float64
	// KeepsHigher says that the autopilot stays level if it is above that height. Otherwise it sinks evenly all the way.
	KeepsHigher bool
	// ToRally says that it makes for the nearest rally point, and OrHome that it takes home if that is nearer still.
	ToRally, OrHome bool
}

// AutopilotReturn is the straight line that the autopilot would fly.
type AutopilotReturn struct {
	To    rollout.Vector
	Rally int // the number of the rally point, from 1; 0 for home
}

// WayHome answers a question.
type WayHome struct {
	Route Route
	Rally int // as in AutopilotReturn
	// Warning says what the autopilot's own return would meet.
	Warning string
}

// Homing is the state of the way home.
type Homing struct {
	Ready            bool // false until the first search has ended; the rest is then unset, but for Returning and its To
	Returning        bool
	To               rollout.Vector
	Rally            int     // as in AutopilotReturn
	Length, Time     float64 // from here, in this wind: m and s
	Blocked, Warning string  // as in Route and WayHome
}

func (h Homing) place() string {
	if h.Rally > 0 {
		return fmt.Sprintf("to rally point %d", h.Rally)
	}
	return "home"
}

func (h Homing) String() string {
	place, doing := h.place(), "the way"
	if h.Returning {
		doing = "returning"
	}
	switch {
	case !h.Ready && h.Returning:
		return "returning home, with no route so far"
	case !h.Ready:
		return "no way home is known so far"
	case h.Blocked != "":
		return fmt.Sprintf("no way %s: %s; to the nearest place: %s", place, h.Blocked, span(h.Length, h.Time))
	}
	return fmt.Sprintf("%s %s: %s", doing, place, span(h.Length, h.Time))
}

// homing keeps the way home ready.
type homing struct {
	start     latest[rollout.Vector] // where to circle with no home
	rally     Rally
	trail     trail
	way       WayHome
	ready     bool
	from      rollout.Vector // where the way starts
	joins     int            // the point of its track after the first turn
	moved     bool           // home or the rally points have
	returning bool
	chosen    int  // the rally point that the return is for
	choosing  bool // the return was called before a way was ready
}

func (r Rally) apply(g *Guidance, _ time.Duration) error {
	if len(r.Points) > MaxRallyPoints {
		return fmt.Errorf("rally: %d points; the limit is %d", len(r.Points), MaxRallyPoints)
	}
	for i, point := range r.Points {
		if err := checkVector("position", point, MaxDistance); err != nil {
			return fmt.Errorf("rally: point %d: %w", i+1, err)
		}
	}
	if !(math.Abs(r.ReturnHeight) <= -NoHomeFloor) {
		return fmt.Errorf("rally: the return height is %g m; the limit is %d", r.ReturnHeight, -NoHomeFloor)
	}
	h := &g.homing
	h.moved = h.moved || !slices.Equal(r.Points, h.rally.Points) || r.ReturnHeight != h.rally.ReturnHeight ||
		r.KeepsHigher != h.rally.KeepsHigher || r.ToRally != h.rally.ToRally || r.OrHome != h.rally.OrHome
	r.Points = slices.Clone(r.Points)
	h.rally = r
	return nil
}

func (g *Guidance) returnHeight() float64 {
	return cmp.Or(g.config.ReturnHeight, max(g.homing.rally.ReturnHeight, 0), defaultReturnHeight)
}

// overHome returns the centre of the circle over home or, with none, over where the aircraft was first seen.
func (g *Guidance) overHome() rollout.Vector {
	if !g.home.Known {
		return g.allowed(g.homing.start.value)
	}
	return g.allowed(g.home.Position.Sub(rollout.Vector{Down: g.returnHeight()}))
}

// allowed moves a place up or down until it is clear of the floors and the ceiling.
func (g *Guidance) allowed(place rollout.Vector) rollout.Vector {
	margin, world := g.policy().At(math.Inf(1), 1).Vertical+g.config.FloorMargin(), &g.world
	if above := world.HeightAboveGround(place); above < world.Band.Min+margin {
		place.Down -= world.Band.Min + margin - above
	}
	if fence := world.Fence; fence != nil {
		margin = min(margin, (fence.Heights.Max-fence.Heights.Min)/2)
		place.Down = -min(max(-place.Down, fence.Heights.Min+margin), fence.Heights.Max-margin)
	}
	return place
}

// autopilotReturn is nil unless the autopilot's height is known. With no home, that counts from the origin.
func (g *Guidance) autopilotReturn(from rollout.Vector) *AutopilotReturn {
	rally := &g.homing.rally
	if rally.ReturnHeight == 0 {
		return nil
	}
	home := g.home.Position
	if !g.home.Known {
		home = g.homing.start.value.Level()
	}
	own := AutopilotReturn{To: home.Sub(rollout.Vector{Down: rally.ReturnHeight})}
	if rally.ReturnHeight < 0 {
		own.To.Down = from.Down
	}
	for i, point := range rally.Points {
		if rally.ToRally && (i == 0 && !rally.OrHome || point.Sub(from).Level().Norm() < own.To.Sub(from).Level().Norm()) {
			own = AutopilotReturn{point, i + 1}
		}
	}
	if rally.KeepsHigher {
		own.To.Down = min(own.To.Down, from.Down)
	}
	return &own
}

// keepWayHome asks for the way home again when the last is out of date.
func (g *Guidance) keepWayHome(now time.Duration) {
	h, last := &g.homing, &g.navigation.asked[Homeward]
	if !h.start.known {
		if h.start.set(g.odometry.value.Position, now); !g.flying(now) {
			h.start.value.Down -= g.returnHeight()
		}
	}
	h.trail = h.trail.add(g.odometry.value.Position)
	if !g.routing() || last.open {
		return
	}
	const heightCounts = 8 // times, since it takes as long to gain
	offset := g.navigation.soon.Sub(last.start)
	flown := max(offset.Level().Norm(), heightCounts*math.Abs(offset.Down))
	stale := h.moved || last.edition != g.navigation.edition || h.way.Route.Unknown || flown > max(1.5*g.leash(), min(h.way.Route.Length/20, 500))
	if last.serial != 0 && (!stale || (now-last.at).Abs() < searchRest) {
		return
	}
	targets := []router.Target{{Position: g.overHome()}}
	for _, point := range h.rally.Points {
		targets = append(targets, router.Target{Position: g.allowed(point)})
	}
	g.ask(Homeward, now, targets)
	h.moved = false
}

func (way WayHome) apply(g *Guidance, now time.Duration) error {
	if err := way.Route.check(); err != nil {
		return fmt.Errorf("way home: %w", err)
	}
	h, question := &g.homing, &g.navigation.asked[Homeward]
	question.open, question.at = false, now
	if way.Route.Unknown && h.ready { // From a moment earlier, the last way is better than none.
		h.way.Warning, h.moved = way.Warning, true
		return nil
	}
	h.way, h.ready, h.from, h.joins = way, true, question.start, 0
	for track := way.Route.Track; h.joins < len(track)-1 && track[h.joins].Sub(h.from).Norm() < g.leash(); {
		h.joins++
	}
	if h.returning && h.choosing {
		return g.returnHome()
	}
	return nil
}

func (Return) apply(g *Guidance, now time.Duration) error {
	if g.homing.start.known {
		g.abandon(now)
	}
	return g.returnHome()
}

func (g *Guidance) returnHome() error {
	h := &g.homing
	if !h.start.known {
		return errors.New("return: no odometry has arrived, so there is no way home")
	}
	if h.returning && !h.choosing {
		return nil
	}
	goal := Goal{Position: g.overHome()}
	chosen := h.ready && !h.moved && !g.navigation.asked[Homeward].open
	if h.ready {
		goal.Position = h.way.Route.To
	}
	g.setGoal(goal)
	h.returning, h.choosing, h.chosen = true, !chosen, h.way.Rally
	aircraft := g.odometry.value.Position
	if r, track := g.approach(goal.Position, aircraft), h.way.Route.Track; len(track) > 0 {
		// It is flown at once, and searched again from here meanwhile.
		r.divert(r.ahead[0], slices.Concat([]rollout.Vector{aircraft}, track[h.joins:]), aircraft)
	}
	return nil
}

// homingStatus allows for the flight since the last search.
func (g *Guidance) homingStatus() Homing {
	h, aircraft := &g.homing, g.odometry.value.Position
	way := &h.way.Route
	if !h.ready && h.returning {
		return Homing{Returning: true, To: g.goal.Position}
	} else if !h.ready {
		return Homing{}
	}
	status := Homing{Ready: true, Returning: h.returning, To: way.To, Rally: h.way.Rally, Blocked: way.Blocked, Warning: h.way.Warning}
	next, pace := way.To, way.Time/max(way.Length, 1)
	if len(way.Track) > 0 {
		next = way.Track[h.joins]
	}
	status.Length = max(way.Length+distanceTo(&g.world, aircraft, next)-distanceTo(&g.world, h.from, next), 0)
	if n := &g.navigation; h.returning && len(n.approach.ahead) > 0 {
		status.To, status.Rally, status.Length, pace = n.goal.position, h.chosen, n.approach.remaining(&g.world, aircraft), cmp.Or(n.goal.pace, pace)
		if n.goal.edition != 0 {
			status.Blocked = n.goal.blocked
		}
		if n.goal.holds { // The rest is not flown.
			status.Length = max(status.Length-distanceTo(&g.world, n.goal.centre, n.goal.position), 0)
		}
	}
	status.Time = status.Length * pace
	return status
}
