package guidance

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/pimppi/pimppi/internal/guidance/wellclear"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// MaxAircraft is the most in one message. Of all that are reported, guidance follows as many of the nearest.
const MaxAircraft = 1000

// Aircraft is one report of a manned aircraft.
type Aircraft struct {
	ID, Callsign string
	Position     rollout.Vector
	Velocity     rollout.Vector // zero if unknown
	Age          time.Duration  // at the stamp of its message
}

// Traffic reports manned aircraft. It updates those that it names, and leaves the others.
type Traffic struct {
	Stamp, Age time.Duration // as in Odometry
	Source     string
	List       []Aircraft
}

type contact struct {
	wellclear.Track
	id, name, source string
}

// traffic is the aircraft that are known, in the order in which they were first heard, and what is done about them.
type traffic struct {
	contacts []contact
	avoidance
}

func (t Traffic) apply(g *Guidance, now time.Duration) error {
	if len(t.List) > MaxAircraft {
		return fmt.Errorf("traffic: %d aircraft in one message; the limit is %d", len(t.List), MaxAircraft)
	}
	for i := range t.List {
		if err := t.List[i].check(); err != nil {
			return fmt.Errorf("traffic: number %d (%.40q): %w", i, t.List[i].ID, err)
		}
	}
	known, dated, expired := &g.traffic, date(t.Stamp, t.Age, now), time.Duration(0)
	for _, report := range t.List {
		at := dated.at - report.Age
		if now-at > g.config.TrafficTimeout {
			expired = now - at
			continue
		}
		i := slices.IndexFunc(known.contacts, func(c contact) bool { return c.id == report.ID })
		if i < 0 {
			i, known.contacts = len(known.contacts), append(known.contacts, contact{id: report.ID})
		}
		c := &known.contacts[i]
		c.name, c.source = cmp.Or(report.Callsign, c.name, report.ID), t.Source
		c.See(at, report.Position, report.Velocity)
	}
	if expired > 0 {
		g.Drop(fmt.Errorf("traffic: a report is %.1f s old, so it is left out; the limit is %g s, so check the sender's clock",
			expired.Seconds(), g.config.TrafficTimeout.Seconds()))
	}
	known.keepNearest(g.odometry.value.Position, now)
	return nil
}

func (a *Aircraft) check() error {
	switch {
	case a.ID == "":
		return errors.New("it has no id; each aircraft needs one that stays the same")
	case a.Age < 0:
		return errors.New("the age is negative")
	}
	return errors.Join(checkVector("position", a.Position, MaxDistance), checkVector("velocity", a.Velocity, MaxSpeed))
}

func (t *traffic) keepNearest(position rollout.Vector, now time.Duration) {
	if len(t.contacts) <= MaxAircraft {
		return
	}
	distance := func(c *contact) float64 { return c.Intruder(now).Position.Sub(position).Norm() }
	slices.SortStableFunc(t.contacts, func(a, b contact) int { return cmp.Compare(distance(&a), distance(&b)) })
	t.contacts = slices.Delete(t.contacts, MaxAircraft, len(t.contacts))
}

// standsFor reports whether an obstacle only repeats an aircraft that its source reports as traffic, as the bridge's do.
func (g *Guidance) standsFor(source, id string) bool {
	return g.config.WellClear[0] > 0 && slices.ContainsFunc(g.traffic.contacts, func(c contact) bool { return c.id == id && c.source == source })
}

// forget drops the aircraft that have not been heard since a time.
func (t *traffic) forget(since time.Duration) {
	t.contacts = slices.DeleteFunc(t.contacts, func(c contact) bool { return c.At() < since })
}

// intruders appends each aircraft as it will be at a time.
func (t *traffic) intruders(list []wellclear.Intruder, at time.Duration, volume wellclear.Volume) []wellclear.Intruder {
	for i := range t.contacts {
		intruder := t.contacts[i].Intruder(at)
		intruder.Name, intruder.Volume = t.contacts[i].name, volume
		list = append(list, intruder)
	}
	return list
}
