package sim

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/pimppi/pimppi/config/scenarios"
	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/onboard"
	"github.com/pimppi/pimppi/internal/support/textfile"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// MaxDuration is the longest flight, in seconds.
const MaxDuration = 86_400

const (
	rootName        = "the scenario"
	maxScenarioSize = 4 * textfile.MiB
	maxObstacles    = 10_000
	maxDistance     = 1e7 // m
)

var (
	distance = quantity{-maxDistance, maxDistance, "m"}
	speed    = quantity{-200, 200, "m/s"}
	radius   = quantity{0.01, 1e5, "m"}
)

// Load reads a scenario file or, if there is no such file, the built-in example of that name.
func Load(path string, setup Setup) (*Scenario, error) {
	if _, err := os.Stat(path); os.IsNotExist(err) {
		text, found := scenarios.Text(path)
		if !found {
			return nil, fmt.Errorf("%s: no such file; the built-in scenarios are %s", path, strings.Join(scenarios.Names(), ", "))
		}
		return parse(path, text, setup, true)
	}
	text, err := textfile.Read(path, maxScenarioSize)
	if err != nil {
		return nil, err
	}
	return Parse(path, text, setup)
}

// Parse reads the text of the scenario file at path.
func Parse(path, text string, setup Setup) (*Scenario, error) { return parse(path, text, setup, false) }

// parse starts an example that is for any aircraft at the cruising speed, if there is a data sheet.
func parse(path, text string, setup Setup, anyAircraft bool) (*Scenario, error) {
	root, err := textfile.ParseYAML(path, text)
	if err != nil {
		return nil, err
	}
	scenario := newScenario()
	file := newFields(rootName, root, &err, "name", "duration", "rate", "plant", "start", "goal", "obstacles", "traffic", "wind", "estimate", "terrain", "origin", "fence", "mission", "return_at", "rally", "rtl_height", "params")
	file.require("start")
	scenario.Name = file.text("name", strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)))
	scenario.Duration = duration(file.number("duration", quantity{1, MaxDuration, "s"}, scenario.Duration.Seconds()))
	scenario.Plant = readPlant(file)
	start, goal := readEnds(file, scenario)
	readObstacles(file, scenario)
	readTraffic(file, scenario)
	readAir(file, scenario)
	readReturn(file, scenario)
	readParameters(file, scenario)
	if err != nil {
		return nil, err
	}
	if err := setup(scenario.Params); err != nil {
		return nil, err
	}
	if !file.has("goal") && scenario.Params.Settings.Mission == "" {
		return nil, file.place.Errorf("the scenario has no goal; it needs a start, and a goal or a mission")
	}
	if err := scenario.settle(); err != nil {
		return nil, err
	}
	if err := scenario.fillIn(file, start, goal); err != nil {
		return nil, err
	}
	if settings := &scenario.Params.Settings; anyAircraft && settings.Airframe.Given() {
		scenario.Start.Flown.Airspeed = settings.Guidance.CruiseSpeed()
	}
	scenario.warnOfWeather()
	return scenario, nil
}

// fillIn chooses what the file left out, now that the limits and the world are known.
func (s *Scenario) fillIn(file, start, goal fields) error {
	if !start.has("airspeed") {
		s.Start.Flown.Airspeed = s.limits().Airspeed.Value.Clamp(s.Start.Flown.Airspeed)
	}
	if !start.has("down") {
		s.Start.Position.Down = 0 - s.startHeight() // Not -0, which a trace would show.
	}
	if err := s.checkStart(); err != nil {
		return start.place.Errorf("%w", err)
	}
	if s.Mission == nil && !goal.has("down") {
		s.Goal.Down = s.Start.Position.Down
	}
	switch {
	case s.ReturnAt != nil && file.has("duration") && *s.ReturnAt >= s.Duration:
		return file.entries["return_at"].Place.Errorf("return_at is not before the end of the flight, at %g s; raise duration, or leave it out", s.Duration.Seconds())
	case file.has("duration"):
	case s.ReturnAt != nil: // The way back may be against the wind, and longer than the way out.
		s.Duration, s.UntilEnd = duration(min(5*s.ReturnAt.Seconds()+600, MaxDuration, maxTicks/s.Params.Settings.Rate-1)), true
	case s.Mission == nil:
	case s.Mission.Endless:
		return file.place.Errorf("the mission repeats for ever, so the scenario needs a duration")
	default:
		s.Duration, s.UntilEnd = s.missionTime(), true
	}
	return nil
}

func readPlant(file fields) Plant {
	plant := Plant(strings.ToLower(file.text("plant", "")))
	if file.has("plant") && plant != Kinematic && plant != Aircraft {
		file.fail(file.entries["plant"].Place, "plant is %s; choose %s or %s", textfile.Quote(string(plant)), Kinematic, Aircraft)
	}
	return plant
}

func readEnds(file fields, scenario *Scenario) (start, goal fields) {
	start = file.group("start", "north", "east", "down", "yaw", "airspeed")
	scenario.Start.Position = start.vector(distance)
	scenario.Start.Yaw = math.Remainder(start.number("yaw", quantity{-6.3, 6.3, "rad"}, 0), 2*math.Pi)
	scenario.Start.Flown.Airspeed = start.number("airspeed", quantity{1, speed.high, speed.unit}, 0)

	goal = file.group("goal", "north", "east", "down")
	if file.has("goal") {
		goal.require("north", "east")
	}
	scenario.Goal = goal.vector(distance)
	return start, goal
}

func readObstacles(file fields, scenario *Scenario) {
	items := file.list("obstacles", "obstacles", maxObstacles)
	lines, mixed := map[string]int{}, slices.ContainsFunc(items, isShape)
	identify := func(obstacle fields, index int) string {
		id := obstacle.text("id", "")
		if id != "" && lines[id] != 0 {
			file.fail(obstacle.place, "the obstacle on line %d is already called %s; give each its own id", lines[id], textfile.Quote(id))
		}
		if lines[id] = obstacle.place.Line; id == "" && mixed { // Its index among its own kind would not be its place in the file.
			return strconv.Itoa(index + 1)
		}
		return id
	}
	for i, item := range items {
		if isShape(item) {
			obstacle, shapes := readShape(file, item)
			id := identify(obstacle, i)
			for _, shape := range shapes {
				shape.ID = id
				scenario.Shapes = append(scenario.Shapes, shape)
			}
			continue
		}
		sphere := newFields("obstacle", item, file.err, "id", "north", "east", "down", "radius", "velocity", "ceiling", "polygon", "line")
		if sphere.has("north") && !sphere.has("down") {
			file.fail(item.Place, "obstacle has no down; a sphere needs north, east, down and radius, and a cylinder has a ceiling in place of down")
		}
		sphere.require("north", "east", "down", "radius")
		scenario.ObstacleIDs = append(scenario.ObstacleIDs, identify(sphere, i))
		scenario.Obstacles = append(scenario.Obstacles, rollout.Obstacle{
			Position: sphere.vector(distance),
			Velocity: sphere.group("velocity", "north", "east", "down").vector(speed),
			Radius:   sphere.number("radius", radius, 0),
		})
	}
	if err := guidance.CheckShapeCount(scenario.Shapes); err != nil {
		file.fail(file.entries["obstacles"].Place, "%w", err)
	}
}

// readParameters takes the params block, and the keys that are short for parameters.
func readParameters(file fields, scenario *Scenario) {
	values := scenario.Params
	file.forward("rate", "rate", values)
	file.forward("mission", "mission", values)
	file.forwardGroup("terrain", values, []string{"file"}, "band", "floor")
	file.forwardGroup("origin", values, []string{"latitude", "longitude"}, "altitude")
	readFence(file, scenario)
	if file.has("params") {
		before := values.Clone()
		file.keep(values.Load(file.entries["params"].Value))
		for _, row := range onboard.Table.Rows() {
			earlier, short := before.Origin(row.Name)
			if later, _ := values.Origin(row.Name); short && later != earlier {
				file.fail(later, "%s is also set on line %d; keep one of the two", row.Name, earlier.Line)
			}
		}
	}
	if place, _ := values.Origin("mission"); file.has("goal") && values.Settings.Mission != "" {
		file.fail(place, "the scenario has both a goal and a mission; keep one of the two")
	}
}
