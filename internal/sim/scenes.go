package sim

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"time"

	"github.com/pimppi/pimppi/pkg/rollout"
)

// Task is one of the paper's two benchmarks.
type Task string

// The paper's benchmarks.
const (
	ObstacleTask Task = "obstacles"
	TerrainTask  Task = "terrain"
)

// MaxScenes is the most flights in one campaign.
const MaxScenes = 10_000

const (
	paperScenes      = 250
	paperSpheres     = 100
	paperStartHeight = 10.0  // m above the ground
	paperElbowRoom   = 150.0 // m between any sphere's centre and the start or the goal
)

var errOwnGoals = errors.New("a campaign flies to its own goals; leave mission out")

// Benchmark chooses the flights of a campaign.
type Benchmark struct {
	Task     Task
	Folder   string        // of scene files; if empty, the scenes are generated from the seed
	First    int           // how many scenes to pass over
	Count    int           // 0 for all of the folder's, or the paper's 250
	Duration time.Duration // of each flight; 0 for the campaign's own
	// Mountains are elevation files for DeadEndTask and RouteTask. With none, mountains are generated.
	Mountains []string
	// Models is a folder of encounter models for EncounterTask. With none its aircraft are generated, and Straight keeps those from turning.
	Models   string
	Straight bool
}

// scene is what differs between the flights of a benchmark.
type scene struct {
	number    int
	goal      rollout.Vector
	obstacles []rollout.Obstacle
}

// Scenarios returns the flights, of which there is at least one. Each is the same whichever others are chosen.
func (b Benchmark) Scenarios(setup Setup) ([]*Scenario, error) {
	switch {
	case len(b.Mountains) > 0 && b.Task != DeadEndTask && b.Task != RouteTask:
		return nil, fmt.Errorf("only the %s and %s campaigns fly over mountains; leave out --mountains", DeadEndTask, RouteTask)
	case (b.Models != "" || b.Straight) && b.Task != EncounterTask:
		return nil, fmt.Errorf("only the %s campaign has manned aircraft; leave out --models and --straight", EncounterTask)
	case b.Task == ObstacleTask || b.Task == TerrainTask:
	case b.Folder != "":
		return nil, fmt.Errorf("the %s campaign makes its own scenes from the seed; leave out --scenes", b.Task)
	case b.Task == EncounterTask:
		return b.encounterScenarios(setup)
	case b.Task == SurveyTask:
		return b.surveyScenarios(setup)
	case b.Task == ShapeTask:
		return b.layOut(towns, setup)
	case b.Task == DeadEndTask:
		return b.layOut(deadEnds, setup)
	case b.Task == RouteTask:
		return b.layOut(mazes, setup)
	default:
		return b.stressScenarios(setup)
	}
	base, err := b.base(setup)
	if err != nil {
		return nil, err
	}
	scenes, err := b.scenes(base.Params.Settings.Guidance.Planner.Seed)
	if err != nil {
		return nil, err
	}
	scenarios := make([]*Scenario, len(scenes))
	for i, scene := range scenes {
		scenario := *base
		scenario.Name, scenario.Goal, scenario.Obstacles = fmt.Sprintf("%s %d", b.Task, scene.number), scene.goal, scene.obstacles
		scenario.Params = base.Params.Clone()
		scenario.individualise(scene.number, len(scenes))
		scenarios[i] = &scenario
	}
	return scenarios, nil
}

// individualise gives one of a campaign's count flights its own seed, and its share of the cores.
func (s *Scenario) individualise(number, count int) {
	settings := &s.Params.Settings
	s.Outbound = true
	settings.Guidance.Planner.Seed += uint64(number)
	if settings.Threads == 0 && count > 1 {
		settings.Threads = 1 // Whole flights share the cores with no waiting.
	}
}

// base returns what the flights share.
func (b Benchmark) base(setup Setup) (*Scenario, error) {
	base := newScenario()
	base.Duration = cmp.Or(b.Duration, base.Duration)
	if b.Task == TerrainTask {
		base.Params.Default("terrain.band", []float64{5, 15})
		if b.Folder != "" {
			base.Params.Default("terrain.file", filepath.Join(b.Folder, hillsFile))
		}
	}
	if err := setup(base.Params); err != nil {
		return nil, err
	}
	if settings := &base.Params.Settings; b.Task == TerrainTask && settings.Terrain.File == "" {
		settings.Terrain.Grid = generateHills(rand.New(rand.NewPCG(settings.Guidance.Planner.Seed, math.MaxUint64)))
	}
	if err := base.settle(); err != nil {
		return nil, err
	}
	if base.Mission != nil {
		return nil, base.Params.ErrorAt("mission", errOwnGoals)
	}
	base.Start.Yaw = -math.Pi / 2
	if b.Task == TerrainTask {
		base.Start.Yaw, base.Start.Position.Down = math.Pi/4, -base.Terrain.Height(0, 0)-paperStartHeight
	}
	return base, base.checkStart()
}

func (b Benchmark) scenes(seed uint64) ([]scene, error) {
	if b.Folder != "" {
		all, err := readScenes(b.Task, b.Folder)
		switch needed := b.First + max(b.Count, 1); {
		case err != nil:
			return nil, err
		case needed > len(all):
			return nil, fmt.Errorf("%s holds %d scenes, and this campaign needs %d; ask for fewer", b.Folder, len(all), needed)
		case b.Count == 0:
			return all[b.First:], nil
		}
		return all[b.First : b.First+b.Count], nil
	}
	scenes := make([]scene, cmp.Or(b.Count, paperScenes))
	for i := range scenes {
		scenes[i] = generateScene(b.Task, seed, b.First+i)
	}
	return scenes, nil
}

func generateScene(task Task, seed uint64, number int) scene {
	random := rand.New(rand.NewPCG(seed, uint64(number)))
	if task == TerrainTask {
		return scene{number: number, goal: within(random, rollout.Vector{North: 750, East: 750}).Add(rollout.Vector{North: 250, East: 250})}
	}
	goal := within(random, rollout.Vector{North: 450, East: 450, Down: 100})
	return scene{number, goal, scatterSpheres(random, paperSpheres, rollout.Vector{North: 800, East: 800, Down: 100}, goal)}
}

// scatterSpheres fills a box around the origin, but for some room at the origin and at the goal.
func scatterSpheres(random *rand.Rand, count int, reach, goal rollout.Vector) []rollout.Obstacle {
	spheres := make([]rollout.Obstacle, 0, count)
	for len(spheres) < count {
		if centre := within(random, reach); min(centre.Norm(), centre.Sub(goal).Norm()) >= paperElbowRoom {
			spheres = append(spheres, rollout.Obstacle{Position: centre, Radius: 20 + 10*random.Float64()})
		}
	}
	return spheres
}

// within returns a point of the box from -reach to reach.
func within(random *rand.Rand, reach rollout.Vector) rollout.Vector {
	share := func() float64 { return 2*random.Float64() - 1 }
	return rollout.Vector{North: reach.North * share(), East: reach.East * share(), Down: reach.Down * share()}
}
