package mavlink

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"

	"github.com/pimppi/pimppi/internal/bridge/engagement"
	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// fence follows the autopilot's. It applies while the autopilot enforces it, and once a person has downloaded it.
type fence struct {
	switchedOn bool // by SYS_STATUS, for a firmware that says so there
	downloaded bool

	from   fenceSources
	whole  *rollout.Fence // nil if there is none, or none that can be used
	flaw   error          // why it is not all that the autopilot has
	chosen int            // of several inclusion zones that the autopilot unites, the one that the aircraft is deepest in; -1 for none
	apart  int            // how many of them are not joined to that one

	told *rollout.Fence
}

// fenceSources are all that a fence is made from. Checking a large polygon takes too long for every tick.
type fenceSources struct {
	revision   int
	origin     Origin
	estimator  geo.Origin
	settings   engagement.FenceSettings
	downloaded bool
}

func (b *Bridge) fenceEnforced() bool { return b.fence.switchedOn || b.Settings.Fence.Enforced }

// followFence keeps the last fence for as long as the present one is not known.
func (b *Bridge) followFence() {
	f, stored := &b.fence, &b.stores.lists[fenceList]
	if !stored.endedAt.Happened || stored.revision == 0 || len(b.Settings.Unread) > 0 {
		return
	}
	if from := (fenceSources{stored.revision, b.world.told, b.world.current, b.Settings.Fence, f.downloaded}); from != f.from {
		before := f.flaw
		f.from, f.chosen, f.apart = from, -1, 0
		if f.whole, f.flaw = b.placeFence(); f.flaw != nil && !errors.Is(f.flaw, errNoHome) && fmt.Sprint(f.flaw) != fmt.Sprint(before) {
			b.warn("the autopilot's fence cannot be used whole: %v", f.flaw)
		}
	}
	var applied *rollout.Fence
	if b.fenceEnforced() || f.downloaded {
		if f.whole == nil && f.flaw != nil {
			return
		}
		applied = b.inOnePiece()
	}
	if applied != f.told && !reflect.DeepEqual(applied, f.told) {
		b.output.Fences = append(b.output.Fences, applied)
	}
	f.told = applied
}

// placeFence adds the circle and the heights that parameters give. With an error, a fence is all of it that can be used.
func (b *Bridge) placeFence() (*rollout.Fence, error) {
	s, items := &b.Settings.Fence, b.stores.lists[fenceList].items
	if s.IgnoresZones && !b.fence.downloaded {
		items = nil
	}
	bare := s.Radius == 0 && math.IsInf(s.Floor.Metres, 0) && math.IsInf(s.Ceiling.Metres, 0)
	if !b.world.told.HasHome && (len(items) > 0 || !bare) {
		return nil, errNoHome
	}
	placed, err := geo.PlaceFence(items, b.world.anchor)
	if err != nil || placed == nil && bare {
		return nil, err
	}
	placed = cmp.Or(placed, rollout.NewFence())
	floor, floorErr := b.fenceHeight(s.Floor, -1)
	ceiling, ceilingErr := b.fenceHeight(s.Ceiling, 1)
	placed.Heights.Min, placed.Heights.Max, placed.Union = floor, ceiling, s.United && len(inclusions(placed)) > 1
	if s.Radius > 0 {
		placed.Zones = append(placed.Zones, rollout.Zone{Centre: b.world.told.Home.Level(), Radius: s.Radius})
	}
	if err := placed.Validate(); err != nil {
		return nil, err
	}
	return placed, cmp.Or(floorErr, ceilingErr)
}

// fenceHeight returns it in the world frame. The side is -1 for the floor, and 1 for the ceiling.
func (b *Bridge) fenceHeight(height engagement.FenceHeight, side int) (float64, error) {
	switch w := &b.world; height.Above {
	case engagement.AboveHome:
		return height.Metres - w.told.Home.Down, nil
	case engagement.AboveSea:
		return height.Metres - w.anchor.Altitude, nil
	case engagement.AboveOrigin:
		return height.Metres + w.current.Altitude - w.anchor.Altitude, nil
	}
	return math.Inf(side), fmt.Errorf("%s is above the terrain, which the bridge does not have; give the node that height in terrain.band", height.Name)
}

func inclusions(fence *rollout.Fence) (indices []int) {
	for i, zone := range fence.Zones {
		if !zone.Exclude {
			indices = append(indices, i)
		}
	}
	return indices
}

// inOnePiece merges the inclusion zones that the autopilot unites, as far as the aircraft can fly through them.
// The node intersects the zones of all its sources, so it cannot be given them as they are.
func (b *Bridge) inOnePiece() *rollout.Fence {
	f := &b.fence
	if f.whole == nil || !f.whole.Union {
		return f.whole
	}
	united := inclusions(f.whole)
	if b.Settings.Fence.Radius > 0 {
		united = united[:len(united)-1] // The circle round home holds as well.
	}
	depth := func(i int) float64 { return f.whole.Zones[i].Clearance(b.Odometry.Position) }
	deepest := slices.MaxFunc(united, func(i, j int) int { return cmp.Compare(depth(i), depth(j)) })
	if f.chosen >= 0 && f.told != nil && (b.Phase() != engagement.Idle || deepest == f.chosen) {
		return f.told
	}
	var zones, others []rollout.Zone
	for i, zone := range f.whole.Zones {
		if slices.Contains(united, i) {
			zones = append(zones, zone)
		} else {
			others = append(others, zone)
		}
	}
	merged, count := geo.Unite(zones, slices.Index(united, deepest), rollout.MaxFenceVertices-geo.Vertices(others))
	f.chosen, f.apart = deepest, len(zones)-count
	return &rollout.Fence{Heights: f.whole.Heights, Zones: append(merged, others...)}
}

// checkFence refuses to fly by a fence that the autopilot enforces, and that the node has not been told whole.
func (b *Bridge) checkFence() error {
	if !b.fenceEnforced() || b.Config.AllowUnreadFence || len(b.Settings.Unread) > 0 {
		return nil
	}
	b.followFence()
	stored := &b.stores.lists[fenceList]
	cause := cmp.Or(stored.err, b.fence.flaw)
	if !stored.endedAt.Happened {
		cause = errors.New("it has not been read yet; wait a moment")
	}
	if cause == nil {
		return nil
	}
	return fmt.Errorf("the autopilot's fence cannot be kept: %w. To fly without, set allow.unread_fence", cause)
}

// fenceNotice says what a person who engages may not expect of the fence.
func (b *Bridge) fenceNotice() string {
	f, stored := &b.fence, &b.stores.lists[fenceList]
	switch enforced := b.fenceEnforced(); {
	case !f.downloaded && len(stored.items) > 0 && (!enforced || b.Settings.Fence.IgnoresZones):
		return "the stored fence is not enforced, so it is not kept; call download_fence to keep to it"
	case enforced && (f.flaw != nil || stored.revision == 0):
		return "the autopilot's fence is not kept whole, since allow.unread_fence is set"
	case f.told != nil && f.apart > 0:
		return "of the fence's united zones, only those joined to the aircraft's own are used"
	}
	return ""
}

// Fence returns what a finished download of the fence brought. From then on it applies, enforced or not.
func (b *Bridge) Fence() (*rollout.Fence, error) {
	if err := cmp.Or(b.downloaded(fenceList), b.checkParameters()); err != nil {
		return nil, err
	}
	f := &b.fence
	before := f.downloaded
	f.downloaded = true
	if placed, err := b.placeFence(); placed == nil {
		f.downloaded = before
		return nil, cmp.Or(err, errors.New("the autopilot has no fence"))
	}
	f.told = nil // Whoever asks may have missed it.
	b.followFence()
	return f.told, f.flaw
}
