// Package manned simulates the other aircraft in the sky: their tracks, the models that those are drawn from, and their reports.
package manned

import (
	"errors"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/support/textfile"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const maxTrackSize = 16 * textfile.MiB

// Aircraft is there from the first of its times to the last, and flies straight from each position to the next.
type Aircraft struct {
	ID        string
	Times     []float64 // s, rising; at least two
	Positions []rollout.Vector
}

// Straight returns an aircraft that is at a position at time 0, and holds a velocity for longer than any flight.
func Straight(id string, position, velocity rollout.Vector) Aircraft {
	const before, after = -10, 1e6 // s
	return Aircraft{id, []float64{before, after}, []rollout.Vector{position.Add(velocity.Scale(before)), position.Add(velocity.Scale(after))}}
}

// Read takes a CSV file with the columns t, north, east and down. A row that repeats the time of the last is passed over.
func Read(id, path string) (Aircraft, error) {
	a := Aircraft{ID: id}
	err := textfile.ReadTable(path, maxTrackSize, []string{"t", "north", "east", "down"}, func(row textfile.Row) error {
		t, at := row.Numbers[0], rollout.Vector{North: row.Numbers[1], East: row.Numbers[2], Down: row.Numbers[3]}
		if !(at.Norm() < guidance.MaxDistance/10) {
			return row.Place.Errorf("the position is %.3g m from the origin; north, east and down are metres in the scenario's frame", at.Norm())
		}
		if last := len(a.Times) - 1; last >= 0 {
			switch seconds := t - a.Times[last]; {
			case seconds == 0:
				return nil
			case seconds < 0:
				return row.Place.Errorf("t is %s, which is before the row above; sort the rows by time", row.Cells[0])
			case at.Sub(a.Positions[last]).Norm()/seconds > guidance.MaxSpeed/2:
				return row.Place.Errorf("it would take %.0f m/s to get here from the row above; t is in seconds, and the rest in metres", at.Sub(a.Positions[last]).Norm()/seconds)
			}
		}
		a.Times, a.Positions = append(a.Times, t), append(a.Positions, at)
		return nil
	})
	if err == nil && len(a.Times) < 2 {
		err = textfile.Place{File: path}.Errorf("%w", errors.New("a track needs two rows or more, at different times"))
	}
	return a, err
}

// At returns its position and velocity at a time, if it is there then.
func (a *Aircraft) At(seconds float64) (position, velocity rollout.Vector, there bool) {
	if seconds < a.Times[0] || seconds > a.Times[len(a.Times)-1] {
		return position, velocity, false
	}
	next, _ := slices.BinarySearch(a.Times, seconds)
	next = max(next, 1)
	velocity = a.Positions[next].Sub(a.Positions[next-1]).Scale(1 / (a.Times[next] - a.Times[next-1]))
	return a.Positions[next-1].Add(velocity.Scale(seconds - a.Times[next-1])), velocity, true
}

// What a report is like. The errors are standard deviations.
const (
	reportPeriod, reportDelay = time.Second, time.Second
	lostShare                 = 0.1
	levelError, heightError   = 10, 4  // m
	speedError, climbError    = 1, 0.3 // m/s
)

// Receiver makes the reports that an ADS-B receiver would.
type Receiver struct {
	reach  float64
	random *rand.Rand
	due    time.Duration
}

// NewReceiver returns one that hears aircraft within a level distance in metres.
func NewReceiver(reach float64, seed uint64) *Receiver {
	return &Receiver{reach: reach, random: rand.New(rand.NewPCG(seed, 0xad5b))}
}

// Hear returns the reports that arrive at a time, at a position. Mostly there are none.
func (r *Receiver) Hear(now time.Duration, own rollout.Vector, sky []Aircraft) (reports []guidance.Aircraft) {
	if now < r.due {
		return nil
	}
	r.due = now.Truncate(reportPeriod) + reportPeriod
	noise := func(level, vertical float64) rollout.Vector {
		return rollout.Vector{North: level * r.random.NormFloat64(), East: level * r.random.NormFloat64(), Down: vertical * r.random.NormFloat64()}
	}
	for i := range sky {
		position, velocity, there := sky[i].At((now - reportDelay).Seconds())
		report := guidance.Aircraft{ID: sky[i].ID, Position: position.Add(noise(levelError, heightError)), Velocity: velocity.Add(noise(speedError, climbError)), Age: reportDelay}
		if lost := r.random.Float64() < lostShare; there && !lost && position.Sub(own).Level().Norm() <= r.reach {
			reports = append(reports, report)
		}
	}
	return reports
}
