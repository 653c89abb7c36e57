package released

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/pimppi/pimppi/config/scenarios"
	"github.com/pimppi/pimppi/internal/onboard"
	"github.com/pimppi/pimppi/internal/params"
	"github.com/pimppi/pimppi/internal/sim"
	"github.com/pimppi/pimppi/pkg/rollout"
)

func asWritten(*onboard.Values) error { return nil }

// The parser lists a group's keys when it meets one that it does not know. The released files hold each key to its type.
func TestReleasedScenarioNames(t *testing.T) {
	var lines []string
	for group, text := range map[string]string{
		"":                      "zz: 0",
		"start.":                "start: {zz: 0}",
		"goal.":                 "start: {}\ngoal: {zz: 0}",
		"wind.":                 "start: {}\nwind: {zz: 0}",
		"terrain.":              "start: {}\nterrain: {zz: 0}",
		"origin.":               "start: {}\norigin: {zz: 0}",
		"fence.":                "start: {}\nfence: {zz: 0}",
		"fence.inside.":         "start: {}\nfence: {inside: {zz: 0}}",
		"fence.outside.":        "start: {}\nfence: {outside: {zz: 0}}",
		"obstacles[].":          "start: {}\nobstacles: [{zz: 0}]",
		"obstacles[].velocity.": "start: {}\nobstacles: [{north: 0, east: 0, down: 0, radius: 1, velocity: {zz: 0}}]",
	} {
		_, err := sim.Parse("probe", text, asWritten)
		_, keys, listed := strings.Cut(fmt.Sprint(err), "; it takes ")
		if !listed {
			t.Fatalf("%q gives %v", text, err)
		}
		for key := range strings.SplitSeq(keys, ", ") {
			lines = append(lines, "key "+group+key)
		}
	}
	for _, name := range scenarios.Names() {
		lines = append(lines, "built-in "+name)
	}
	Check(t, "scenarios", lines)
}

func at(north, east, down float64) rollout.Vector {
	return rollout.Vector{North: north, East: east, Down: down}
}

func sameParameters(t *testing.T, s *sim.Scenario, want map[string]any) {
	t.Helper()
	for name, value := range want {
		same(t, name, params.Format(must(s.Params.Get(name))), params.Format(value))
	}
}

var firstPolygon = rollout.Zone{Polygon: []rollout.Vector{at(-300, -310, 0), at(-320, 600, 0), at(700, 610, 0), at(690, -330, 0)}}

func TestTheFullScenarioOfTheFirstRelease(t *testing.T) {
	s := must(sim.Load(firstRelease+"scenario.yaml", asWritten))
	same(t, "name", s.Name, "First release")
	same(t, "duration", s.Duration, 12500*time.Millisecond)
	same(t, "plant", s.Plant, sim.Aircraft)
	same(t, "start", s.Start, rollout.State{Position: at(10, -20, -95), Yaw: 0.8, Flown: rollout.Command{Airspeed: 17}})
	same(t, "goal", s.Goal, at(400, 250, -120))
	same(t, "obstacles", s.Obstacles, []rollout.Obstacle{
		{Position: at(200, 100, -110), Radius: 25}, {Position: at(900, 5, -100), Velocity: at(-15, 2, 0.5), Radius: 15},
	})
	same(t, "their ids", s.ObstacleIDs, []string{"mast", ""})
	same(t, "wind", s.Wind, at(-1, 3, 0.25))
	same(t, "gust", s.Gust, 1.5)
	same(t, "zones", s.Zones, []rollout.Zone{firstPolygon, {Centre: at(30, 40, 0), Radius: 900}, {Centre: at(500, -200, 0), Radius: 60, Exclude: true}})
	same(t, "the zones with the file's", len(s.Fence.Zones), 4)
	same(t, "the ground", s.Terrain.Heights[0], 7)
	sameParameters(t, s, map[string]any{
		"rate": 4, "terrain.file": firstRelease + "ground.asc", "terrain.band": []float64{60, 140},
		"origin.latitude": 46.81, "origin.longitude": 9.83, "origin.altitude": 1500,
		"fence.file": firstRelease + "field.fen", "fence.floor": 20, "fence.ceiling": 200, "fence.union": true,
		"samples": 48, "limits.roll.max": 0.4, "limits.roll.min": -0.4, "margins.obstacle.base": 3,
	})
}

func TestTheMissionScenarioOfTheFirstRelease(t *testing.T) {
	s := must(sim.Load(firstRelease+"mission.json", asWritten))
	same(t, "start, at the first waypoint's height", s.Start.Position, at(0, 0, -90))
	same(t, "ending with the mission", s.UntilEnd, true)
	same(t, "the last waypoint", at(math.Round(s.Goal.North), math.Round(s.Goal.East), math.Round(s.Goal.Down)), at(222, 305, -110))
	same(t, "the file's zones", len(s.Fence.Zones), 1)
	sameParameters(t, s, map[string]any{"terrain.floor": 45, "fence.file": firstRelease + "field.fen", "origin.latitude": 46.81, "origin.altitude": 1500})
}

func TestWhatAScenarioOfTheFirstReleaseLeavesOut(t *testing.T) {
	s := must(sim.Load(firstRelease+"least.yaml", asWritten))
	same(t, "name", s.Name, "least")
	same(t, "duration", s.Duration, 200*time.Second)
	same(t, "rate", s.Params.Settings.Rate, 5)
	same(t, "plant", s.Plant, sim.Kinematic)
	same(t, "start", s.Start, rollout.State{Position: at(0, 0, -80), Flown: rollout.Command{Airspeed: 16}})
	same(t, "goal", s.Goal, at(300, 100, -80))
	same(t, "a lone polygon", s.Zones, []rollout.Zone{firstPolygon})
}
