package paper

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/pimppi/pimppi/internal/onboard"
	"github.com/pimppi/pimppi/internal/sim"
	"github.com/pimppi/pimppi/internal/support/outfile"
	"github.com/pimppi/pimppi/internal/support/textfile"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Options choose the flights of a study.
type Options struct {
	Scenes   string // a folder; if empty, the scenes are generated
	Count    int    // of each benchmark
	Duration time.Duration
	Tasks    []sim.Task
	Planners []string // none for all
	Results  string   // the folder that holds a file for each flight
	Setup    sim.Setup
}

// Study is every flight behind the tables. Each result has a file of its own, so that a study can
// be stopped and resumed, and machines that share a folder, or copy their files into one, need no locks.
type Study struct {
	options Options
	flights []*flight
}

type flight struct {
	task    sim.Task
	variant string
	number  int // of the scene, from 0
	scene   *sim.Scenario
	path    string
	result  *sim.Result // nil until it is flown
}

// Planners names those that the tables show.
func Planners() (names []string) {
	for _, variant := range variants {
		names = append(names, variant.name)
	}
	return names
}

// Open lists the flights, and reads the results that are there. It writes nothing.
func Open(options Options) (*Study, error) {
	for _, name := range options.Planners {
		if !slices.Contains(Planners(), name) {
			return nil, fmt.Errorf("the tables have no planner %s; choose from %v", textfile.Quote(name), Planners())
		}
	}
	study := &Study{options: options}
	for _, task := range Tasks {
		if !slices.Contains(options.Tasks, task) {
			continue
		}
		for _, variant := range options.chosen(Planners()...) {
			scenes, err := options.scenes(task, variant, options.Count)
			if err != nil {
				return nil, err
			}
			ground := hashTerrain(scenes[0].Terrain)
			for number, scene := range scenes {
				name := fmt.Sprintf("%s-%s-%d-%s.json", task, variant.name, number, fingerprint(scene, ground))
				study.flights = append(study.flights, &flight{task, variant.name, number, scene, filepath.Join(options.Results, name), nil})
			}
		}
	}
	// Scene by scene, so that a study that is cut short has every cell filled alike.
	slices.SortStableFunc(study.flights, func(a, b *flight) int { return a.number - b.number })
	for _, flight := range study.flights {
		flight.load()
	}
	return study, nil
}

// chosen returns the variants of some names, less those that the user left out.
func (o *Options) chosen(names ...string) (chosen []variant) {
	for _, name := range names {
		if len(o.Planners) == 0 || slices.Contains(o.Planners, name) {
			chosen = append(chosen, variants[slices.Index(Planners(), name)])
		}
	}
	return chosen
}

func (o *Options) scenes(task sim.Task, variant variant, count int) ([]*sim.Scenario, error) {
	return sim.Benchmark{Task: task, Folder: o.Scenes, Count: count, Duration: o.Duration}.Scenarios(variant.setup(o.Setup))
}

func hashTerrain(terrain *rollout.Terrain) []byte {
	hash := sha256.New()
	if terrain != nil {
		fmt.Fprint(hash, terrain.North, terrain.East, terrain.Spacing, terrain.Columns)
		_ = binary.Write(hash, binary.LittleEndian, terrain.Heights) // A hash takes any write.
	}
	return hash.Sum(nil)
}

// fingerprint covers the scene, the weights and what the user set, so that no result is taken for that of another flight.
func fingerprint(scene *sim.Scenario, ground []byte) string {
	hash, settings := sha256.New(), &scene.Params.Settings
	fmt.Fprintf(hash, "%v %v %v %v %v", ground, scene.Duration, scene.Goal, scene.Obstacles, settings.Guidance.Planner.Seed)
	for _, row := range onboard.Table.Rows() {
		if _, set := scene.Params.Origin(row.Name); set && !row.Path && row.Name != "threads" {
			fmt.Fprintln(hash, row.Name, row.Get(settings))
		}
	}
	if network := settings.Guidance.Planner.Paper.Network; network != nil {
		_ = network.Write(hash) // It was checked when it was loaded.
	}
	return fmt.Sprintf("%x", hash.Sum(nil)[:6])
}

// load takes a file that cannot be read for a flight that is yet to be flown.
func (f *flight) load() {
	const maxSize = textfile.MiB
	var result sim.Result
	if text, err := textfile.Read(f.path, maxSize); err == nil && json.Unmarshal([]byte(text), &result) == nil && result.Ticks > 0 && len(result.Residuals) > 0 {
		f.result = &result
	}
}

// Missing returns how many of a shard's flights have no result.
func (s *Study) Missing(shard sim.Shard) int { return len(s.missing(shard)) }

func (s *Study) missing(shard sim.Shard) (flights []*flight) {
	perScene := len(s.flights) / s.options.Count
	for i, flight := range s.flights {
		// Turning by one with each scene keeps a shard from getting the slowest planner every time.
		if flight.result == nil && shard.Takes(i%perScene+flight.number) {
			flights = append(flights, flight)
		}
	}
	return flights
}

// Fly flies what is missing of a shard, on all cores. After each flight it calls landed, from any goroutine.
func (s *Study) Fly(ctx context.Context, shard sim.Shard, landed func()) error {
	if err := os.MkdirAll(s.options.Results, 0o777); err != nil {
		return fmt.Errorf("%s: cannot be made a folder for the results: %w", s.options.Results, textfile.Cause(err))
	}
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for _, flight := range s.missing(shard) {
		group.Go(func() error {
			if err := flight.fly(ctx); err != nil {
				return fmt.Errorf("%s, %s: %w", flight.variant, flight.scene.Name, err)
			}
			landed()
			return nil
		})
	}
	return group.Wait()
}

func (f *flight) fly(ctx context.Context) error {
	if f.load(); f.result != nil || ctx.Err() != nil { // Another machine may have flown it meanwhile.
		return ctx.Err()
	}
	_, result, err := f.scene.Fly(ctx, func() {})
	if err != nil {
		return err
	}
	f.result = &result
	return outfile.Write(f.path, func(to io.Writer) error { return json.NewEncoder(to).Encode(result) })
}

func (s *Study) results(task sim.Task, variant string) (results []*sim.Result) {
	for _, flight := range s.flights {
		if flight.task == task && flight.variant == variant && flight.result != nil {
			results = append(results, flight.result)
		}
	}
	return results
}
