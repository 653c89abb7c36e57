// Package judge gives the verdict on a flight, simulated or recorded, one moment at a time and in memory that does not grow.
package judge

import (
	"cmp"
	"fmt"
	"math"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/support/textfile"
	"github.com/pimppi/pimppi/internal/world/clearance"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Moment is where the aircraft is at one time, and what is round it. The way from the moment before is taken as straight.
type Moment struct {
	Seconds  float64
	Position rollout.Vector
	World    *rollout.World // its terrain, band, fence and shapes, and its obstacles as they are now
	// AircraftRadius widens the still obstacles, as hard limits, m.
	AircraftRadius float64
	// HomeFloor is the default floor in metres above the origin, or nil. It is a hard limit, but no part of the fence, and so has no say in Clean.
	HomeFloor *float64
	// Name words an obstacle of the world, by its index. It may be nil.
	Name func(index int) string

	Gap     bool // the way from the moment before is not known
	Standby bool // our setpoints are not being flown, so the hard limits are not ours to keep
}

// Judge follows a flight. The zero value is ready.
type Judge struct {
	begun, steered bool // as of the last moment
	seconds        float64
	position       rollout.Vector

	closest           *Encounter
	fence             *float64
	collision, breach string

	margin *Margin
	start  *Margin // the worst start beyond a limit
	judged float64 // s
}

// span is a leg with its times.
type span struct {
	clearance.Leg
	began, lasts float64 // s
}

func (s span) time(share float64) float64 { return s.began + share*s.lasts }

// See takes the next moment. It keeps nothing that the moment points to.
func (j *Judge) See(m Moment) {
	if j.begun && !m.Gap && m.Seconds > j.seconds {
		j.measure(&m, span{clearance.Leg{From: j.position, To: m.Position}, j.seconds, m.Seconds - j.seconds}, j.steered && !m.Standby)
	}
	if starts := !j.steered && !m.Standby; starts || !j.begun || m.Gap || m.Seconds <= j.seconds {
		before := j.margin
		j.measure(&m, span{clearance.Leg{From: m.Position, To: m.Position}, m.Seconds, 0}, !m.Standby)
		if starts && j.margin != before && j.margin.Metres < 0 {
			j.start = j.margin
		}
	}
	j.begun, j.steered, j.seconds, j.position = true, !m.Standby, m.Seconds, m.Position
}

func (j *Judge) measure(m *Moment, leg span, steered bool) {
	world := m.World
	if steered {
		j.judged += leg.lasts
	}
	limit := func(limit clearance.Limit, metres, share float64) {
		if steered && metres < j.leastMargin() {
			j.margin = &Margin{Metres: metres, Limit: limit.String(), Time: leg.time(share), limit: limit}
		}
	}
	for i, obstacle := range world.Obstacles {
		metres, share := leg.Obstacle(obstacle, leg.lasts)
		if j.nearer(metres) {
			if j.closest = (&Encounter{leg.time(share), metres, ObstacleName("", i), leg.At(share)}); m.Name != nil {
				j.closest.With = m.Name(i)
			}
		}
		if obstacle.Velocity == (rollout.Vector{}) {
			limit(clearance.Obstacle, metres-m.AircraftRadius, share)
		}
	}
	j.measureShapes(m, leg, steered, limit)

	ground := leg.Ground(world.Terrain)
	if j.nearer(ground.Metres) {
		j.closest = &Encounter{leg.time(ground.Share), ground.Metres, "the ground", leg.At(ground.Share)}
	}
	limit(clearance.TerrainFloor, ground.Metres-world.Band.Min, ground.Share)
	bound := 0.0
	if steered {
		bound = j.leastMargin()
	}
	known := leg.Known(world.Terrain, bound)
	limit(clearance.UnknownGround, known.Metres, known.Share)
	switch {
	case j.collision != "":
	case j.closest != nil && j.closest.Clearance < 0:
		j.collision = fmt.Sprintf("hit %s at %.1f s", j.closest.With, j.closest.Time)
	case known.Metres < 0:
		j.collision = fmt.Sprintf("flew over unknown ground at %.1f s", m.Seconds)
	}

	if m.HomeFloor != nil {
		reading := leg.Fence(&rollout.Fence{Heights: projection.Range{Min: *m.HomeFloor}}, clearance.FenceFloor, bound)
		limit(clearance.FenceFloor, reading.Metres, reading.Share)
	}
	crossed := math.Inf(1)
	for _, part := range [...]clearance.Limit{clearance.FenceWall, clearance.FenceFloor, clearance.FenceCeiling} {
		reading := leg.Fence(world.Fence, part, max(bound, orInfinity(j.fence)))
		if reading.Metres < orInfinity(j.fence) {
			j.fence = new(reading.Metres)
		}
		limit(part, reading.Metres, reading.Share)
		crossed = min(crossed, reading.Crossed)
	}
	switch {
	case j.breach != "" || crossed > 1:
	case !j.begun:
		j.breach = "started outside the fence"
	case crossed == 0: // The fence is new, or the way here is not known.
		j.breach = fmt.Sprintf("was outside the fence at %.1f s", m.Seconds)
	default:
		j.breach = fmt.Sprintf("crossed the fence at %.1f s", leg.time(crossed))
	}
}

// measureShapes looks only as far as a shape could set a record.
func (j *Judge) measureShapes(m *Moment, leg span, steered bool, limit func(limit clearance.Limit, metres, share float64)) {
	bound := func() float64 {
		if j.closest == nil {
			return math.Inf(1)
		} else if steered {
			return max(j.closest.Clearance, j.leastMargin()+m.AircraftRadius)
		}
		return j.closest.Clearance
	}
	m.World.Shapes.Near(leg.At(0.5), max(bound(), 0)+leg.To.Sub(leg.From).Norm()/2, func(shape *rollout.Shape) {
		if shape.ID == guidance.SensedID && m.Standby { // The box over a sensed runway is no obstacle to a take-off or a landing.
			return
		}
		metres, share := leg.Shape(shape, bound())
		if j.nearer(metres) {
			if j.closest = (&Encounter{leg.time(share), metres, "an obstacle", leg.At(share)}); shape.ID != "" {
				j.closest.With = ObstacleName(shape.ID, 0)
			}
		}
		limit(clearance.Obstacle, metres-m.AircraftRadius, share)
	})
}

func (j *Judge) nearer(metres float64) bool {
	return metres < math.Inf(1) && (j.closest == nil || metres < j.closest.Clearance)
}

func (j *Judge) leastMargin() float64 {
	if j.margin == nil {
		return math.Inf(1)
	}
	return j.margin.Metres
}

func orInfinity(metres *float64) float64 {
	if metres == nil {
		return math.Inf(1)
	}
	return *metres
}

// Failure says why the flight so far is not clean, if so. A collision counts before a breach of the fence.
func (j *Judge) Failure() string { return cmp.Or(j.collision, j.breach) }

// Verdict judges the flight so far. Whether it was completed is the caller's to add.
func (j *Judge) Verdict() Verdict {
	v := Verdict{
		Clean: j.Failure() == "", Failure: j.Failure(), Closest: j.closest, FenceClearance: j.fence,
		LimitsKept: j.leastMargin() >= 0, LimitMargin: j.margin, LimitsJudged: j.judged,
	}
	switch {
	case v.LimitsKept:
	case j.start == nil:
		v.Breach = "was " + j.margin.String()
	case j.margin.Metres > j.start.Metres-0.05: // no worse, in the words' precision
		v.Breach = "started " + j.start.String()
	default:
		v.Breach = "started " + j.start.String() + ", and was " + j.margin.String()
	}
	return v
}

// ObstacleName words an obstacle by its id or, with none, by its index.
func ObstacleName(id string, index int) string {
	if id != "" {
		return "obstacle " + textfile.Quote(id)
	}
	return fmt.Sprintf("obstacle %d", index+1)
}
