package pilot

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/pimppi/pimppi/pkg/rollout"
)

// Obstacle is a sphere with a name. A radius of 0 removes the obstacle of that name.
type Obstacle struct {
	ID string
	rollout.Obstacle
}

// Obstacles reports spheres. No sender can erase another's by accident:
//   - with a Source, List is all that this source sees, and replaces what it said before;
//   - with none, List updates the IDs that it names and leaves the others.
//     Obstacles with no ID count as one, which an empty List clears.
type Obstacles struct {
	Source string
	List   []Obstacle
}

type sighting struct {
	Obstacle
	source string
	at     time.Duration
}

// traffic remembers obstacles in the order of their reports, so that sums over them repeat exactly.
type traffic struct {
	still, moving []sighting

	// The still ones within a radius of a centre. With it, a tick's work does not grow with the map.
	near   []rollout.Obstacle
	centre rollout.Vector
	radius float64 // 0: near is out of date
}

func (o Obstacles) apply(p *Pilot, now time.Duration) error {
	if len(o.List) > MaxObstacles {
		return fmt.Errorf("obstacles: %d in one message; the limit is %d", len(o.List), MaxObstacles)
	}
	named := map[string]bool{"": len(o.List) == 0}
	for i, obstacle := range o.List {
		if err := obstacle.check(); err != nil {
			return fmt.Errorf("obstacles: number %d (%.40q): %w", i, obstacle.ID, err)
		}
		named[obstacle.ID] = true
	}
	replaced := func(old sighting) bool { return old.source == o.Source && (o.Source != "" || named[old.ID]) }
	t := &p.traffic
	stillBefore := len(t.still)
	t.still, t.moving = slices.DeleteFunc(t.still, replaced), slices.DeleteFunc(t.moving, replaced)
	if len(t.still) != stillBefore {
		t.radius = 0
	}
	for _, obstacle := range o.List {
		switch seen := (sighting{obstacle, o.Source, now}); {
		case obstacle.Radius == 0:
		case obstacle.Velocity == rollout.Vector{}:
			t.still, t.radius = append(t.still, seen), 0
		default:
			t.moving = append(t.moving, seen)
		}
	}
	t.still, t.moving = nearestOf(t.still, p.odometry.value.Position), nearestOf(t.moving, p.odometry.value.Position)
	return nil
}

// nearestOf keeps MaxObstacles. A sender that never reuses an ID must neither fill the memory nor push out what is close.
func nearestOf(sightings []sighting, position rollout.Vector) []sighting {
	if len(sightings) <= MaxObstacles {
		return sightings
	}
	slices.SortStableFunc(sightings, func(a, b sighting) int { return cmp.Compare(a.Clearance(position), b.Clearance(position)) })
	// A tenth is freed at once, so that the next report need not sort again.
	return slices.Delete(sightings, MaxObstacles-MaxObstacles/10, len(sightings))
}

func (o Obstacle) check() error {
	if !(o.Radius >= 0 && o.Radius <= MaxDistance) {
		return fmt.Errorf("the radius is %g; it must be from 0 to %g m", o.Radius, MaxDistance)
	}
	return errors.Join(checkVector("position", o.Position, MaxDistance), checkVector("velocity", o.Velocity, MaxSpeed))
}

// forget drops moving obstacles that have not been reported since a time. A still one stays true for ever.
func (t *traffic) forget(since time.Duration) {
	t.moving = slices.DeleteFunc(t.moving, func(s sighting) bool { return s.at < since })
}

// predict appends the still obstacles whose surface is within sight of a position, and perhaps more, then each moving one as it will be at a time.
func (t *traffic) predict(obstacles []rollout.Obstacle, at time.Duration, position rollout.Vector, sight float64) []rollout.Obstacle {
	if position.Sub(t.centre).Norm()+sight > t.radius {
		const slack = 100 // m of flight before the next search
		t.near, t.centre, t.radius = t.near[:0], position, sight+slack
		for i := range t.still {
			if obstacle := &t.still[i].Obstacle.Obstacle; obstacle.Clearance(position) <= t.radius {
				t.near = append(t.near, *obstacle)
			}
		}
	}
	obstacles = append(obstacles, t.near...)
	for i := range t.moving {
		s := &t.moving[i]
		obstacles = append(obstacles, s.After((at - s.at).Seconds()))
	}
	return obstacles
}
