package sim

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"sync"
	"time"

	"github.com/pimppi/pimppi/internal/guidance/wellclear"
	"github.com/pimppi/pimppi/internal/sim/manned"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// EncounterTask meets a manned aircraft in transit, on a survey or circling, and flies each meeting with avoidance and without.
const EncounterTask Task = "encounters"

const (
	encounterFlights = 2000
	// Without avoidance the traffic changes nothing, so so many encounters share one such flight.
	encountersPerFlight = 10
	encounterDuration   = 130 * time.Second
	meetingTime         = 80   // s
	lowestTraffic       = 15   // m above the ground
	straightReach       = 5000 // m from which an aircraft that flies straight is heard
)

var encounterTasks = [...]string{"in transit", "on a survey", "circling"}

// encounter is an aircraft that has yet to be aimed at where ours would be.
type encounter struct {
	number    int
	flyer     manned.Flyer
	dice      dice
	unavoided *sharedFlight
}

// sharedFlight is one with no traffic, which the first encounter that needs it flies.
type sharedFlight struct {
	once  sync.Once
	trace Trace
	err   error
}

func (b Benchmark) flyers() ([]manned.Flyer, error) {
	if b.Models == "" {
		return []manned.Flyer{manned.Generated{Manoeuvres: !b.Straight}}, nil
	}
	models, err := manned.ReadModels(b.Models)
	flyers := make([]manned.Flyer, len(models))
	for i, model := range models {
		flyers[i] = model
	}
	return flyers, err
}

func (b Benchmark) encounterScenarios(setup Setup) ([]*Scenario, error) {
	flyers, err := b.flyers()
	if err != nil {
		return nil, err
	}
	scenarios := make([]*Scenario, cmp.Or(b.Count, encounterFlights))
	var shared *sharedFlight
	for i := range scenarios {
		number := b.First + i
		group := number / encountersPerFlight
		if i == 0 || number%encountersPerFlight == 0 {
			shared = &sharedFlight{}
		}
		s, err := b.ownFlight(setup, group, len(scenarios))
		if err != nil {
			return nil, err
		}
		s.Name = fmt.Sprintf("%s %d (%s)", b.Task, number, encounterTasks[group%len(encounterTasks)])
		d := dice{rand.New(rand.NewPCG(s.Params.Settings.Guidance.Planner.Seed, uint64(number)))}
		if s.encounter = (&encounter{number, flyers[(number+group)%len(flyers)], d, shared}); b.Straight {
			s.hearing = straightReach
		}
		scenarios[i] = s
	}
	return scenarios, nil
}

// ownFlight is the mapper's, in up to 8 m/s of wind, between a floor at 30 m and a ceiling at 120 m.
func (b Benchmark) ownFlight(setup Setup, group, count int) (*Scenario, error) {
	s := newScenario()
	s.Plant = Aircraft
	mapper.tell(s)
	s.Params.Default("cruise", 22.0)
	s.Params.Default("fence.floor", 30.0)
	s.Params.Default("fence.ceiling", 120.0)
	if err := setup(s.Params); err != nil {
		return nil, err
	}
	settings := &s.Params.Settings
	if settings.Mission != "" {
		return nil, s.Params.ErrorAt("mission", errOwnGoals)
	}
	d := dice{rand.New(rand.NewPCG(settings.Guidance.Planner.Seed, math.MaxUint32+uint64(group)))}
	wind, height := d.between(0, surveyWind), d.between(42, 108)
	s.Wind, s.Gust = level(wind, d.between(0, 2*math.Pi)), wind*surveyGust/surveyWind
	s.Start = rollout.State{Position: rollout.Vector{Down: -height}, Yaw: d.between(-math.Pi, math.Pi), Flown: rollout.Command{Airspeed: settings.Guidance.CruiseSpeed()}}
	mapper.build(s)
	mapper.power(s, d)
	switch s.Goal = s.Start.Position; group % len(encounterTasks) {
	case 0:
		s.Goal = s.Goal.Add(level(d.between(4500, 8000), s.Start.Yaw))
	case 1:
		settings.Mission, settings.Plan = "the survey", surveyPlan(d, surveySpacings[d.IntN(len(surveySpacings))], height)
	default:
		if d.IntN(2) == 0 {
			s.Params.Default("loiter_radius", d.between(120, 250))
		}
	}
	s.individualise(group, count)
	s.Duration = cmp.Or(b.Duration, encounterDuration)
	return s, s.settle()
}

// meet aims an encounter's aircraft, and measures how near it would come with no avoidance.
func (s *Scenario) meet(ctx context.Context) error {
	e := s.encounter
	s.encounter = nil
	flight := e.unavoided
	if flight.once.Do(func() { flight.trace, _, flight.err = s.Fly(ctx, func() {}) }); flight.err != nil {
		return flight.err
	}
	// An encounter must begin apart, or nothing could have avoided it.
	const apart, mostTries = 2, 1000 // volumes
	for range mostTries {
		s.Traffic = []manned.Aircraft{e.aim(flight.trace, s.Duration)}
		if start, _, _ := s.Traffic[0].At(0); start.Sub(s.Start.Position).Level().Norm() > apart*wellclear.Standard.Level {
			s.unavoided = s.separation(flight.trace)
			return nil
		}
	}
	return fmt.Errorf("no aircraft that was drawn starts %.0f m away; give the flight more time, or the models more speed", apart*wellclear.Standard.Level)
}

// miss draws the distances at the meeting. Of ten, four are near collisions, three other losses of well clear, and three pass within twice the volume.
func (e *encounter) miss(height float64) (aside, above float64) {
	inner, outer := wellclear.Volume{}, wellclear.NearCollision
	if kind := e.number % 10; kind >= 7 {
		inner, outer = wellclear.Standard, wellclear.Volume{Level: 2 * wellclear.Standard.Level, Vertical: 2 * wellclear.Standard.Vertical}
	} else if kind >= 4 {
		inner, outer = wellclear.NearCollision, wellclear.Standard
	}
	for {
		aside, above = e.dice.between(-outer.Level, outer.Level), e.dice.between(max(-outer.Vertical, min(lowestTraffic-height, 0)), outer.Vertical)
		if math.Abs(aside) >= inner.Level || math.Abs(above) >= inner.Vertical {
			return aside, above
		}
	}
}

// aim draws a flight, and moves it so that it is nearest to a trace at the meeting, from any direction.
func (e *encounter) aim(trace Trace, duration time.Duration) manned.Aircraft {
	const lead = 5 // s of its track before the start, for the first reports
	k := 1
	for k < len(trace)-1 && trace[k].Time.Seconds() < meetingTime {
		k++
	}
	own, when := trace[k].State.Position, trace[k].Time.Seconds()
	ownVelocity := own.Sub(trace[k-1].State.Position).Scale(1 / (when - trace[k-1].Time.Seconds()))
	aside, above := e.miss(-own.Down)
	other := e.flyer.Fly(e.dice.Rand, above-own.Down, int(duration.Seconds())+2*lead)
	other.ID = fmt.Sprintf("N%d", e.number)
	sin, cos := math.Sincos(e.dice.between(0, 2*math.Pi))
	turned := func(v rollout.Vector) rollout.Vector {
		return rollout.Vector{North: v.North*cos - v.East*sin, East: v.North*sin + v.East*cos, Down: v.Down}
	}
	at, velocity, _ := other.At(when + lead)
	closing := turned(velocity).Sub(ownVelocity)
	meeting := own.Add(level(aside, math.Atan2(closing.East, closing.North)+math.Pi/2))
	meeting.Down -= above
	for i := range other.Times {
		position := meeting.Add(turned(other.Positions[i].Sub(at)))
		position.Down = min(position.Down, -lowestTraffic)
		other.Times[i], other.Positions[i] = other.Times[i]-lead, position
	}
	return other
}
