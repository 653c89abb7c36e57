package guidance

import (
	"cmp"
	"errors"
	"fmt"
	"math"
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
	Stamp, Age time.Duration // as in Odometry
	Source     string
	List       []Obstacle
}

type sighting struct {
	Obstacle
	source string
	at     time.Duration // when it was where it is said to be
}

// sphereMap remembers obstacles in the order of their reports, so that sums over them repeat exactly.
type sphereMap struct {
	still, moving []sighting
	newest        newest

	// The still ones within a radius of a centre. With it, a tick's work does not grow with the map.
	near   []rollout.Obstacle
	centre rollout.Vector
	radius float64 // 0: near is out of date

	sum    uint64 // see digest
	summed bool
}

func (o Obstacles) apply(g *Guidance, now time.Duration) error {
	if len(o.List) > MaxObstacles {
		return fmt.Errorf("obstacles: %d in one message; the limit is %d", len(o.List), MaxObstacles)
	}
	for i, obstacle := range o.List {
		if err := obstacle.check(); err != nil {
			return fmt.Errorf("obstacles: number %d (%.40q): %w", i, obstacle.ID, err)
		}
	}
	t, dated := &g.spheres, date(o.Stamp, o.Age, now)
	named, err := o.admit(t.newest, dated)
	if err != nil {
		return err
	}
	t.newest.prune(now)
	replaced := func(old sighting) bool { return old.source == o.Source && (o.Source != "" || named[old.ID]) }
	stillBefore := len(t.still)
	t.still, t.moving = slices.DeleteFunc(t.still, replaced), slices.DeleteFunc(t.moving, replaced)
	if len(t.still) != stillBefore {
		t.radius, t.summed = 0, false
	}
	expired := false
	for _, obstacle := range o.List {
		switch seen := (sighting{obstacle, o.Source, dated.at}); {
		case obstacle.Radius == 0 || o.Source == "" && !named[obstacle.ID] || g.standsFor(o.Source, obstacle.ID):
		case obstacle.Velocity == rollout.Vector{}:
			t.still, t.radius, t.summed = append(t.still, seen), 0, false
		case o.Age > g.config.ObstacleTimeout:
			expired = true
		default:
			t.moving = append(t.moving, seen)
		}
	}
	if expired {
		// A sender whose clock is behind must not go unheard in silence.
		g.Drop(fmt.Errorf("obstacles: the stamp is %.1f s old, so the moving ones are left out; the limit is %g s, so check the sender's clock",
			o.Age.Seconds(), g.config.ObstacleTimeout.Seconds()))
	}
	t.still, t.moving = nearestOf(t.still, g.odometry.value.Position), nearestOf(t.moving, g.odometry.value.Position)
	return nil
}

// admit returns the IDs for which a report with no source is the newest. It is an error if all of a report is overtaken.
func (o Obstacles) admit(reports newest, dated dating) (named map[string]bool, err error) {
	admitted := false
	if o.Source != "" || len(o.List) == 0 {
		admitted = reports.admit(subject{source: o.Source}, dated)
	}
	if o.Source == "" {
		named = map[string]bool{"": admitted}
		for _, obstacle := range o.List {
			if reports.admit(subject{id: obstacle.ID}, dated) {
				named[obstacle.ID], admitted = true, true
			}
		}
	}
	if !admitted {
		return nil, errors.New("obstacles: a newer report had overtaken it")
	}
	return named, nil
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

// forget drops moving obstacles that have not been seen since a time. A still one stays true for ever.
func (t *sphereMap) forget(since time.Duration) {
	t.moving = slices.DeleteFunc(t.moving, func(s sighting) bool { return s.at < since })
}

// predict appends the still obstacles whose surface is within sight of a position, and perhaps more, then each moving one as it will be at a time.
func (t *sphereMap) predict(obstacles []rollout.Obstacle, at time.Duration, position rollout.Vector, sight float64) []rollout.Obstacle {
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

// allStill returns a copy of the still obstacles.
func (t *sphereMap) allStill() []rollout.Obstacle {
	obstacles := make([]rollout.Obstacle, len(t.still))
	for i := range t.still {
		obstacles[i] = t.still[i].Obstacle.Obstacle
	}
	return obstacles
}

// digest changes when the still obstacles do, but not when they are only reported again.
func (t *sphereMap) digest() uint64 {
	if !t.summed {
		t.sum, t.summed = 0, true
		for i := range t.still {
			o, hash := &t.still[i], uint64(0)
			for _, value := range [...]float64{o.Position.North, o.Position.East, o.Position.Down, o.Radius} {
				hash = (hash ^ hash>>29 + math.Float64bits(value)) * 0x9e3779b97f4a7c15
			}
			t.sum += hash ^ hash>>32
		}
	}
	return t.sum
}
