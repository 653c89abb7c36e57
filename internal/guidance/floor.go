package guidance

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/pimppi/pimppi/pkg/rollout"
)

// NoHomeFloor is the Config.FloorAboveHome that means none. Parameters cannot be infinite.
const NoHomeFloor = -100_000

// Home is where the aircraft took off. With no terrain, it is all that is known of the ground.
type Home struct {
	Position rollout.Vector
	Known    bool
}

func (h Home) apply(g *Guidance, _ time.Duration) error {
	if err := checkVector("position", h.Position, MaxDistance); h.Known && err != nil {
		return fmt.Errorf("home: %w", err)
	}
	g.home, g.homing.moved = h, true
	g.worldChanged()
	return nil
}

// HomeFloor returns the default floor in metres above the origin. It is -Inf with no home, and where terrain or the fence gives a floor.
func (c *Config) HomeFloor(home Home, terrain *rollout.Terrain, fence *rollout.Fence) float64 {
	if !home.Known || c.FloorAboveHome <= NoHomeFloor || terrain != nil || fence != nil && !math.IsInf(fence.Heights.Min, -1) {
		return math.Inf(-1)
	}
	floor := c.FloorAboveHome - home.Position.Down
	if fence == nil {
		return floor
	}
	// The ceiling is the user's word and this floor only a default, so the floor gives way.
	const room = 4 // m between the two margins
	return min(floor, fence.Heights.Max-2*c.FloorMargin()-room)
}

// FloorMargin is how far above the default floor a goal under it is flown, m.
func (c *Config) FloorMargin() float64 {
	return c.Planner.Margins.Ground.At(c.Planner.Horizon().Seconds())
}

// homeFloor is the default floor that is in force.
type homeFloor struct {
	height float64 // m above the origin; -Inf with none
	lowest float64 // at which to aim, likewise
	under  string  // ends a sentence about something under it
	goal   string  // that sentence for the goal
}

// worldChanged makes the default floor a part of the world's fence, where everything that keeps to a fence sees it.
func (g *Guidance) worldChanged() {
	height := g.config.HomeFloor(g.home, g.world.Terrain, g.fence)
	if height != g.floor.height {
		g.navigation.edition++
	}
	g.floor, g.world.Fence = homeFloor{height: height, lowest: height + g.config.FloorMargin()}, g.fence
	if !math.IsInf(height, -1) {
		g.world.Fence = Floored(g.fence, height)
		g.floor.under = fmt.Sprintf(" under the floor, %.0f m above home, and flown at the floor", height+g.home.Position.Down)
		g.floor.goal = "the goal is" + g.floor.under
	}
	g.safety.refuge.known, g.errand.vetted = false, false
	if g.route != nil {
		g.route.vetted = false
	}
}

// Floored returns a copy of a fence, which may be nil, with its floor at a height above the origin.
func Floored(fence *rollout.Fence, height float64) *rollout.Fence {
	floored := rollout.NewFence()
	if fence != nil {
		*floored = *fence
	}
	floored.Heights.Min = height
	return floored
}

// lift returns where to fly for a position, and whether that position is under the floor.
func (f *homeFloor) lift(position rollout.Vector) (_ rollout.Vector, under bool) {
	under = -position.Down < f.height
	position.Down = min(position.Down, -f.lowest)
	return position, under
}

// name lists all the waypoints under the floor in one sentence, which so stays the same along the path.
func (f *homeFloor) name(waypoints []waypoint) string {
	const most = 20
	var numbers []string
	named := map[int]bool{}
	for i := range waypoints {
		if next := &waypoints[i]; next.lifted && !named[next.number] {
			if named[next.number] = true; len(numbers) < most {
				numbers = append(numbers, strconv.Itoa(next.number))
			}
		}
	}
	switch list := strings.Join(numbers, ", "); {
	case len(named) == 0:
		return ""
	case len(named) == 1:
		return "waypoint " + list + " is" + f.under
	case len(named) > most:
		return fmt.Sprintf("waypoints %s and %d more are%s", list, len(named)-most, f.under)
	default:
		return "waypoints " + list + " are" + f.under
	}
}
