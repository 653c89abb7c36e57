package sim

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"

	"github.com/pimppi/pimppi/config/scenarios"
	"github.com/pimppi/pimppi/internal/textfile"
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

// unbuilt are keys of the format that nothing acts on yet. Ignoring a fence would be worse than refusing it.
var unbuilt = []string{"origin", "fence", "mission"}

// Load reads a scenario file or, if there is no such file, the built-in example of that name.
func Load(path string, setup Setup) (*Scenario, error) {
	if _, err := os.Stat(path); os.IsNotExist(err) {
		text, found := scenarios.Text(path)
		if !found {
			return nil, fmt.Errorf("%s: no such file; the built-in scenarios are %s", path, strings.Join(scenarios.Names(), ", "))
		}
		return Parse(path, text, setup)
	}
	text, err := textfile.Read(path, maxScenarioSize)
	if err != nil {
		return nil, err
	}
	return Parse(path, text, setup)
}

// Parse reads the text of the scenario file at path.
func Parse(path, text string, setup Setup) (*Scenario, error) {
	root, err := textfile.ParseYAML(path, text)
	if err != nil {
		return nil, err
	}
	scenario := newScenario()
	for _, entry := range root.Entries {
		for _, key := range unbuilt {
			if strings.EqualFold(entry.Key, key) {
				return nil, entry.Place.Errorf("%s is not supported yet, and the flight would not honour it; remove it", key)
			}
		}
	}
	file := newFields(rootName, root, &err, "name", "duration", "rate", "plant", "start", "goal", "obstacles", "wind", "terrain", "params")
	file.require("start", "goal")
	scenario.Name = file.text("name", strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)))
	scenario.Duration = duration(file.number("duration", quantity{1, MaxDuration, "s"}, scenario.Duration.Seconds()))
	scenario.Plant = readPlant(file)
	start := readEnds(file, scenario)
	scenario.Obstacles = readObstacles(file)
	wind := file.group("wind", "north", "east", "down", "gust")
	scenario.Wind, scenario.Gust = wind.vector(speed), wind.number("gust", quantity{0, 30, "m/s"}, 0)
	readParameters(file, scenario)
	if err != nil {
		return nil, err
	}
	if err := setup(scenario.Params); err != nil {
		return nil, err
	}
	if err := scenario.settle(); err != nil {
		return nil, err
	}
	scenario.fitStart(start.has("airspeed"), start.has("down"))
	if err := scenario.checkStart(); err != nil {
		return nil, start.place.Errorf("%w", err)
	}
	return scenario, nil
}

func readPlant(file fields) Plant {
	plant := Plant(strings.ToLower(file.text("plant", string(Kinematic))))
	if plant != Kinematic && plant != Aircraft {
		file.fail(file.entries["plant"].Place, "plant is %s; choose %s or %s", textfile.Quote(string(plant)), Kinematic, Aircraft)
	}
	return plant
}

func readEnds(file fields, scenario *Scenario) (start fields) {
	start = file.group("start", "north", "east", "down", "yaw", "airspeed")
	scenario.Start.Position = start.vector(distance)
	scenario.Start.Yaw = math.Remainder(start.number("yaw", quantity{-6.3, 6.3, "rad"}, 0), 2*math.Pi)
	scenario.Start.Flown.Airspeed = start.number("airspeed", quantity{1, speed.high, speed.unit}, paperAirspeed)

	goal := file.group("goal", "north", "east", "down")
	goal.require("north", "east")
	scenario.Goal = goal.vector(distance)
	if !goal.has("down") {
		scenario.Goal.Down = scenario.Start.Position.Down
	}
	return start
}

func readObstacles(file fields) []rollout.Obstacle {
	if !file.has("obstacles") {
		return nil
	}
	entry := file.entries["obstacles"]
	switch list := entry.Value; {
	case list.Kind != textfile.List && list.Kind != textfile.Empty:
		file.fail(entry.Place, "obstacles is %s; it must be a list, with a dash before each", list.Describe())
	case len(list.Items) > maxObstacles:
		file.fail(entry.Place, "there are %d obstacles; the limit is %d", len(list.Items), maxObstacles)
		return nil
	}
	obstacles := make([]rollout.Obstacle, len(entry.Value.Items))
	for i, item := range entry.Value.Items {
		sphere := newFields("obstacle", item, file.err, "north", "east", "down", "radius", "velocity")
		sphere.require("north", "east", "down", "radius")
		obstacles[i] = rollout.Obstacle{
			Position: sphere.vector(distance),
			Velocity: sphere.group("velocity", "north", "east", "down").vector(speed),
			Radius:   sphere.number("radius", radius, 0),
		}
	}
	return obstacles
}

// readParameters takes the params block, and the keys that are short for parameters.
func readParameters(file fields, scenario *Scenario) {
	file.forward("rate", "rate", scenario.Params)
	terrain := file.group("terrain", "file", "band")
	if file.has("terrain") {
		terrain.require("file")
	}
	terrain.forward("file", "terrain.file", scenario.Params)
	terrain.forward("band", "terrain.band", scenario.Params)
	if !file.has("params") {
		return
	}
	before := scenario.Params.Clone()
	file.keep(scenario.Params.Load(file.entries["params"].Value))
	for name, short := range map[string]bool{"rate": file.has("rate"), "terrain.file": terrain.has("file"), "terrain.band": terrain.has("band")} {
		earlier, _ := before.Origin(name)
		if later, _ := scenario.Params.Origin(name); short && later != earlier {
			file.fail(later, "%s is also set on line %d; keep one of the two", name, earlier.Line)
		}
	}
}
