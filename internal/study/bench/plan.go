package bench

import (
	"cmp"
	"runtime"
	"slices"

	"github.com/pimppi/pimppi/internal/onboard"
	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/pkg/backend/cpu"
)

const (
	tenfold       = 10
	manyObstacles = 10_000
)

// plan is what a run times.
type plan struct {
	standard Case
	presets  map[string]Case
	stock    bool   // the user changed nothing, so the goals apply
	judged   []Case // ratios rest on these, so they get more time
	others   []Case
	staged   []Case
	notTimed []string // presets, each with the reason
}

func newPlan(options Options) (*plan, error) {
	values := options.Values.Clone()
	if err := values.Check(); err != nil {
		return nil, err
	}
	settings, available := &values.Settings, availableBackends()
	p := &plan{stock: options.Stock, presets: map[string]Case{}}
	p.standard = Case{
		Preset: settings.Preset, Backend: settings.Backend, Threads: min(cmp.Or(settings.Threads, runtime.GOMAXPROCS(0)), cpu.MaxThreads),
		Samples: settings.Guidance.Planner.Samples, Steps: settings.Guidance.Planner.Steps, Obstacles: standardObstacles,
	}
	if units := cpu.Units(); settings.Backend == "auto" || settings.Backend == "cpu" && len(units) > 0 {
		p.standard.Backend = cpuBackends()[0]
	}
	if p.stock {
		p.standard.Samples = standardSamples
		if err := p.addPresets(values); err != nil {
			return nil, err
		}
	}
	p.presets[p.standard.Preset] = p.standard
	p.choose(available, options.Full)
	// A curve ends where a preset's range does.
	for _, cases := range []*[]Case{&p.judged, &p.others, &p.staged} {
		*cases = slices.DeleteFunc(*cases, func(c Case) bool { return c != p.standard && !valid(c, values) })
	}
	return p, nil
}

func valid(c Case, values *onboard.Values) bool {
	settings, err := settingsOf(c, values)
	return err == nil && settings.Guidance.Validate() == nil
}

func (p *plan) addPresets(values *onboard.Values) error {
	row, err := onboard.Table.Row("preset")
	if err != nil {
		return err
	}
	for _, name := range row.Choices {
		settings, err := settingsOf(Case{Preset: name}, values)
		if err != nil {
			p.notTimed = append(p.notTimed, name+": "+err.Error())
			continue
		}
		c := p.standard
		c.Preset, c.Samples, c.Steps = name, settings.Guidance.Planner.Samples, settings.Guidance.Planner.Steps
		p.presets[name] = c
	}
	return nil
}

func (p *plan) choose(available []string, full bool) {
	s := p.standard
	p.judged = []Case{s}
	p.others = curvesThrough(s)
	p.staged = []Case{s.alone()}
	if s.Backend == "reference" { // Too slow for more.
		p.others = nil
		return
	}
	p.judged = append(p.judged, s.withSamples(tenfold*s.Samples), s.withSteps(tenfold*s.Steps), s.withObstacles(manyObstacles), s.withObstacles(manyObstacles).over(MixedShapes),
		s.over(Hills), s.over(LargeHills), s.over(HillsAndFence), s.paced())
	for _, c := range p.presets {
		if c.Preset == "paper" || c.Preset == "paper-learned" {
			p.judged = append(p.judged, c)
		}
		for _, backend := range available {
			on := c.on(backend)
			slow := backend == "reference" || backend == "plain"
			if backend == s.Backend || c == s || full && !slow {
				p.others = append(p.others, on)
			}
			if !slow && backend != "cuda" && (full || c == s || c.Preset == "paper") {
				p.staged = append(p.staged, on.alone())
			}
			if full && !slow && (c == s || backend == s.Backend) {
				p.others = append(p.others, curvesThrough(on)...)
			}
		}
	}
	p.staged = append(p.staged, s.withSteps(tenfold*s.Steps).alone())
}

// cases returns each case once, in the order of the tables.
func (p *plan) cases() []Case {
	cases := slices.Concat(p.judged, p.others, p.staged)
	backends := append([]string{"cuda"}, cpuBackends()...)
	slices.SortFunc(cases, func(a, b Case) int {
		return cmp.Or(cmp.Compare(a.Preset, b.Preset), slices.Index(backends, a.Backend)-slices.Index(backends, b.Backend),
			b.Threads-a.Threads, cmp.Compare(a.pace(), b.pace()), cmp.Compare(a.Ground, b.Ground), a.Obstacles-b.Obstacles, a.Steps-b.Steps, a.Samples-b.Samples)
	})
	return slices.Compact(cases)
}

// axis is a size that a curve runs along.
type axis struct {
	name   string
	of     func(Case) int
	with   func(Case, int) Case
	points func(Case) []int
}

var axes = []axis{
	{"samples", func(c Case) int { return c.Samples }, Case.withSamples,
		func(c Case) []int {
			return []int{max(c.Samples/4, 1), c.Samples, min(tenfold*c.Samples, mppi.MaxSamples)}
		}},
	{"steps", func(c Case) int { return c.Steps }, Case.withSteps,
		func(c Case) []int { return []int{max(c.Steps/4, 1), c.Steps, 3 * c.Steps, tenfold * c.Steps} }},
	{"obstacles", func(c Case) int { return c.Obstacles }, Case.withObstacles,
		func(Case) []int { return []int{10, standardObstacles, 1000, manyObstacles} }},
	{"threads", func(c Case) int { return c.Threads }, Case.withThreads,
		func(c Case) (counts []int) {
			for count := 1; count < c.Threads; count *= 2 {
				counts = append(counts, count)
			}
			return append(counts, c.Threads)
		}},
}

func curvesThrough(c Case) (cases []Case) {
	for _, axis := range axes {
		for _, point := range axis.points(c) {
			cases = append(cases, axis.with(c, point))
		}
	}
	return cases
}

func availableBackends() []string {
	gpu, err := openBackend(Case{Backend: "cuda"})
	if err != nil || gpu.Close() != nil {
		return cpuBackends()
	}
	return append(cpuBackends(), "cuda")
}

func (c Case) withSamples(count int) Case   { c.Samples = count; return c }
func (c Case) withSteps(count int) Case     { c.Steps = count; return c }
func (c Case) withObstacles(count int) Case { c.Obstacles = count; return c }
func (c Case) withThreads(count int) Case   { c.Threads = count; return c }
func (c Case) over(ground Ground) Case      { c.Ground = ground; return c }
func (c Case) paced() Case                  { c.Paced = true; return c }
func (c Case) alone() Case                  { return c.withThreads(1) }

func (c Case) on(backend string) Case {
	if c.Backend = backend; backend == "reference" {
		return c.alone()
	}
	return c
}

func (c Case) pace() string {
	if c.Paced {
		return "paced"
	}
	return ""
}
