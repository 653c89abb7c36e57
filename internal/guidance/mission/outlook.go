package mission

import (
	"fmt"
	"maps"
	"slices"

	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Skip reports a waypoint that could not be reached.
type Skip struct {
	Waypoint int // its number
	Reason   string
}

func (s Skip) String() string { return fmt.Sprintf("skipped waypoint %d: %s", s.Waypoint, s.Reason) }

// outlook is what lies ahead, as far as the mission's end.
type outlook struct {
	barred   []string               // why each step's place cannot be flown to, if so; nil until vetted
	skipped  []Skip                 // so far
	standIns map[int]rollout.Vector // for barred ends of lines, by index

	counted  bool
	left     int
	foreseen []Skip // those so far, and those that the world bars now
	rounds   []int  // work space
}

// vet checks every waypoint against the world, so that the operator hears of one that is barred before the flight.
func (r *Run) vet(s *Situation) {
	if r.barred != nil && !s.WorldChanged {
		return
	}
	r.barred, r.counted = make([]string, len(r.steps)), false
	for i := range r.steps {
		if step := &r.steps[i]; step.Fault == "" && step.Action == geo.FlyTo {
			r.barred[i] = bars(s.Airspace, step.Position)
		} else {
			r.barred[i] = step.Fault
		}
	}
	before := r.standIns
	if r.standIns = nil; slices.ContainsFunc(r.barred, func(reason string) bool { return reason != "" }) {
		r.standIns = r.findStandIns(s)
	}
	r.stale = r.stale || !maps.Equal(before, r.standIns)
}

// places yields the index of each waypoint and loiter that is still ahead, and its leg's serial.
// A mission that goes on for ever is followed to the end of its next round.
func (r *Run) places(yield func(index, serial int) bool) {
	r.scout.Set(&r.cursor)
	r.rounds = r.rounds[:0]
	for index, serial := r.index, r.serial; index >= 0 && !r.finished && serial < r.serial+geo.MaxItems; index = r.scout.Advance(r.steps) {
		switch step := &r.steps[index]; {
		case step.Action == geo.FlyTo || step.Action.Loiters():
			if !yield(index, serial) {
				return
			}
			serial++
		case step.Action != geo.Jump || step.Amount >= 0:
		case slices.Contains(r.rounds, index):
			return
		default:
			r.rounds = append(r.rounds, index)
		}
	}
}

// Left returns the number of the item being flown to and how many places are still ahead, which are 0 with none,
// and the waypoints that have been skipped or will be. That list never changes.
func (r *Run) Left() (item, places int, skipped []Skip) {
	if !r.counted {
		r.counted, r.left, r.foreseen = true, 0, slices.Clip(r.skipped)
		for index := range r.places {
			if r.barred != nil && r.barred[index] != "" {
				r.foreseen = append(r.foreseen, Skip{r.steps[index].Item.Number, r.barred[index]})
			} else {
				r.left++
			}
		}
	}
	if r.left > 0 {
		item = r.steps[r.index].Item.Number
	}
	return item, r.left, r.foreseen
}

// Ahead appends the places that lie past the leg of a serial, for a viewer. It changes nothing that is flown.
func (r *Run) Ahead(points []rollout.Vector, past int) []rollout.Vector {
	before := r.from
	for index, serial := range r.places {
		step := &r.steps[index]
		if r.barred == nil || r.barred[index] != "" || step.Here {
			continue
		}
		if before = place(step, before, nil); serial > past {
			points = append(points, before)
		}
	}
	return points
}
