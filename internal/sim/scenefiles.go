package sim

import (
	"math"
	"path/filepath"

	"github.com/pimppi/pimppi/internal/params"
	"github.com/pimppi/pimppi/internal/support/textfile"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	maxSceneFileSize = 64 * textfile.MiB

	obstacleGoalsFile = "obstacle-goals.csv"
	spheresFile       = "obstacle-spheres.csv"
	terrainGoalsFile  = "terrain-goals.csv"
	hillsFile         = "hills.asc"
)

// Files returns the paths of all that the benchmark's folder may hold.
func (b Benchmark) Files() (paths []string) {
	for _, name := range []string{obstacleGoalsFile, spheresFile, terrainGoalsFile, hillsFile} {
		if b.Folder != "" {
			paths = append(paths, filepath.Join(b.Folder, name))
		}
	}
	return append(paths, b.Mountains...)
}

// readScenes returns a folder's scenes in the order of its goals file.
func readScenes(task Task, folder string) ([]scene, error) {
	goals, columns := obstacleGoalsFile, []string{"case", "north", "east", "down"}
	if task == TerrainTask {
		goals, columns = terrainGoalsFile, columns[:3]
	}
	var scenes []scene
	indices := map[int]int{}
	err := readCases(filepath.Join(folder, goals), columns, func(number int, goal rollout.Vector, row textfile.Row) error {
		if _, seen := indices[number]; seen {
			return row.Place.Errorf("case %d already has a goal; keep one of the two", number)
		}
		if len(scenes) == MaxScenes {
			return row.Place.Errorf("there are more scenes than the limit of %d", MaxScenes)
		}
		indices[number] = len(scenes)
		scenes = append(scenes, scene{number: number, goal: goal})
		return nil
	})
	if err != nil || task == TerrainTask {
		return scenes, err
	}
	spheres := filepath.Join(folder, spheresFile)
	err = readCases(spheres, append(columns, "radius"), func(number int, centre rollout.Vector, row textfile.Row) error {
		index, known := indices[number]
		if !known {
			return row.Place.Errorf("case %d has no goal; add it to %s", number, goals)
		}
		size := row.Numbers[len(columns)]
		if err := params.InRange(size, radius.low, radius.high, radius.unit); err != nil {
			return row.Place.Errorf("radius %w", err)
		}
		if len(scenes[index].obstacles) == maxObstacles {
			return row.Place.Errorf("case %d has more obstacles than the limit of %d", number, maxObstacles)
		}
		scenes[index].obstacles = append(scenes[index].obstacles, rollout.Obstacle{Position: centre, Radius: size})
		return nil
	})
	for _, scene := range scenes {
		if err == nil && len(scene.obstacles) == 0 { // An empty sky would pass for a clean flight.
			err = textfile.Place{File: spheres}.Errorf("case %d has no spheres; was the file cut short?", scene.number)
		}
	}
	return scenes, err
}

// readCases reads a table whose columns start with case, north, east and perhaps down.
func readCases(path string, columns []string, visit func(number int, point rollout.Vector, row textfile.Row) error) error {
	return textfile.ReadTable(path, maxSceneFileSize, columns, func(row textfile.Row) error {
		number := row.Numbers[0]
		if number != math.Trunc(number) || number < 0 || number > math.MaxInt32 {
			return row.Place.Errorf("case is %g; it must be a whole number from 0", number)
		}
		var point [3]float64
		for i := range copy(point[:], row.Numbers[1:]) {
			if err := params.InRange(point[i], distance.low, distance.high, distance.unit); err != nil {
				return row.Place.Errorf("%s %w", columns[i+1], err)
			}
		}
		return visit(int(number), rollout.Vector{North: point[0], East: point[1], Down: point[2]}, row)
	})
}
