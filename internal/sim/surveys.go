package sim

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// SurveyTask flies a mapping aircraft over lines 30 to 150 m apart, with no lead-ins, in wind from every side.
const SurveyTask Task = "surveys"

const (
	surveyFlights          = 40
	surveyLines            = 5
	surveyWind, surveyGust = 8.0, 1.0 // m/s
	surveyHeight           = 100.0    // m
)

var surveySpacings = [...]float64{30, 90, 150, 60, 120} // m

// mapper is a 12 kg mapping aircraft that rolls no faster than the default one.
var mapper = aircraftClass{"mapper", 18, 28, 0.61, 0.136}

func (b Benchmark) surveyScenarios(setup Setup) ([]*Scenario, error) {
	scenarios := make([]*Scenario, cmp.Or(b.Count, surveyFlights))
	for i := range scenarios {
		number, s := b.First+i, newScenario()
		s.Plant = Aircraft
		mapper.tell(s)
		s.Params.Default("cruise", 22.0)
		if err := setup(s.Params); err != nil {
			return nil, err
		}
		settings := &s.Params.Settings
		if settings.Mission != "" {
			return nil, s.Params.ErrorAt("mission", errOwnGoals)
		}
		d := dice{rand.New(rand.NewPCG(settings.Guidance.Planner.Seed, uint64(number)))}
		// Each spacing meets a wind in every eighth of the compass.
		spacing, towards := surveySpacings[number%len(surveySpacings)], (float64(number%8)+d.Float64())*math.Pi/4
		s.Wind, s.Gust = level(surveyWind, towards), surveyGust
		s.Start = rollout.State{Position: rollout.Vector{Down: -surveyHeight}, Yaw: d.between(-math.Pi, math.Pi), Flown: rollout.Command{Airspeed: settings.Guidance.CruiseSpeed()}}
		mapper.build(s)
		mapper.power(s, d)
		s.Name = fmt.Sprintf("%s %d (%.0f m apart, wind towards %03.0f°)", b.Task, number, spacing, towards*180/math.Pi)
		settings.Mission, settings.Plan = s.Name, surveyPlan(d, spacing, surveyHeight)
		s.individualise(number, len(scenarios))
		if err := s.settle(); err != nil {
			return nil, err
		}
		scenarios[i], s.Duration, s.UntilEnd = s, cmp.Or(b.Duration, s.missionTime()), true
	}
	return scenarios, nil
}

// surveyPlan lays lines north and south over a field with slanting edges. One plan in three leaves the camera on in the turns.
func surveyPlan(d dice, spacing, height float64) *geo.Plan {
	const waypoint, trigger, aboveHome = 16, 206, 3 // MAV_CMD, MAV_FRAME
	origin := geo.Origin{Position: geo.Position{Latitude: 47, Longitude: 8}}
	plan := &geo.Plan{Home: &origin.Position}
	items := &plan.Mission.Items
	add := func(at rollout.Vector, metres float64, switches bool) {
		*items = append(*items, geo.Item{Number: len(*items) + 1, Command: waypoint, Frame: aboveHome, Position: origin.Global(at)})
		if switches {
			*items = append(*items, geo.Item{Number: len(*items) + 1, Command: trigger, Params: [4]float64{metres, 0, min(metres, 1)}})
		}
	}
	corner := rollout.Vector{North: d.between(-500, 500), East: d.between(-500, 500), Down: -height}
	length, slant, alwaysOn := d.between(400, 1000), d.between(-0.3, 0.3), d.IntN(3) == 0
	for line := range surveyLines {
		from := corner.Add(rollout.Vector{North: slant, East: 1}.Scale(spacing * float64(line)))
		to := from.Add(rollout.Vector{North: length})
		if line%2 == 1 {
			from, to = to, from
		}
		add(from, 25, !alwaysOn || line == 0)
		add(to, 0, !alwaysOn || line == surveyLines-1)
	}
	return plan
}
