package pilot

import (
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
type traffic struct{ sightings []sighting }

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
	kept := slices.DeleteFunc(slices.Clone(p.traffic.sightings), func(old sighting) bool {
		return old.source == o.Source && (o.Source != "" || named[old.ID])
	})
	for _, obstacle := range o.List {
		if obstacle.Radius > 0 {
			kept = append(kept, sighting{obstacle, o.Source, now})
		}
	}
	// A sender that never reuses an ID must not lock newer reports out.
	p.traffic.sightings = kept[max(0, len(kept)-MaxObstacles):]
	return nil
}

func (o Obstacle) check() error {
	if !(o.Radius >= 0 && o.Radius <= MaxDistance) {
		return fmt.Errorf("the radius is %g; it must be from 0 to %g m", o.Radius, MaxDistance)
	}
	return errors.Join(checkVector("position", o.Position, MaxDistance), checkVector("velocity", o.Velocity, MaxSpeed))
}

// forget drops moving obstacles that have not been reported since a time. A still one stays true for ever.
func (t *traffic) forget(since time.Duration) {
	t.sightings = slices.DeleteFunc(t.sightings, func(s sighting) bool {
		return s.at < since && s.Velocity != rollout.Vector{}
	})
}

// predict appends each obstacle as it will be at a time.
func (t *traffic) predict(obstacles []rollout.Obstacle, at time.Duration) []rollout.Obstacle {
	for i := range t.sightings {
		s := &t.sightings[i]
		obstacles = append(obstacles, s.After((at - s.at).Seconds()))
	}
	return obstacles
}
