// Package bench times guidance's tick beside its peers. Everything takes turns on the same cores,
// from the same places in the same scene, so the ratios hold where the times themselves are noisy.
package bench

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/pimppi/pimppi/internal/onboard"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const standardSamples = 1024

// Options choose what a run times.
type Options struct {
	Values *onboard.Values // of the standard tick
	// Stock says that Values are the defaults. Only then are the other presets timed, and the goals judged.
	Stock bool
	Full  bool // every preset on every fast backend, with more curves and more runs
	Peers Peers
}

// Rounds returns how many times each thing takes its turn.
func (o Options) Rounds() int {
	if o.Full {
		return 12
	}
	return 4
}

// budget is the time for a point on a curve. What a ratio rests on gets a multiple.
func (o Options) budget() time.Duration { return time.Duration(o.Rounds()) * 25 * time.Millisecond }

// Result is all that a run measured.
type Result struct {
	Machine    Machine   `json:"machine"`
	Standard   Case      `json:"standard"`
	Ticks      []Tick    `json:"ticks"`
	Stages     []Stages  `json:"stages"`
	Peers      []Peer    `json:"peers"`
	Projection *Accuracy `json:"projection,omitempty"`
	Ratios     []Ratio   `json:"ratios"`
	NotTimed   []string  `json:"not_timed,omitempty"` // presets, each with the reason

	presets map[string]Case
}

// Stages are the medians of a tick's parts on one thread, in milliseconds.
type Stages struct {
	Case
	Pack     float64 `json:"pack_ms"`
	Sample   float64 `json:"sample_ms"` // with a learned start, its network too
	Project  float64 `json:"project_ms"`
	RollOut  float64 `json:"roll_out_ms"`
	Average  float64 `json:"average_ms"`
	Guidance float64 `json:"pilot_ms"` // all outside the backend: the float64 rollout, the way out, the checks
	// Peak is the best rate of a loop of nothing but multiply-adds. DenseRate is that of the paper's projection,
	// counted as the dense algorithm's operations. Both are GFLOP/s, and 0 where they do not apply.
	Peak      float64 `json:"fma_peak_gflops,omitempty"`
	DenseRate float64 `json:"dense_gflops,omitempty"`
}

// run holds what is open during Run.
type run struct {
	Options
	plan     *plan
	places   map[Ground][]rollout.State // all hills share those with the fence
	flights  []*flight
	timers   []*stageTimer
	peers    []*peer
	entrants []*entrant
	accuracy *Accuracy
}

// Run measures, and calls roundDone after each of the rounds.
func Run(ctx context.Context, options Options, roundDone func()) (*Result, error) {
	if err := options.Peers.check(); err != nil {
		return nil, err
	}
	plan, err := newPlan(options)
	if err != nil {
		return nil, err
	}
	r := &run{Options: options, plan: plan, places: map[Ground][]rollout.State{}}
	defer r.close()
	if err := r.enterFlights(ctx); err != nil {
		return nil, err
	}
	if err := r.enterPeers(ctx); err != nil {
		return nil, err
	}
	machine := thisMachine()
	if err := race(ctx, r.entrants, options.Rounds(), roundDone); err != nil {
		return nil, err
	}
	for _, f := range r.flights {
		if err := cmp.Or(ctx.Err(), f.countAllocations(r.budget()/20)); err != nil {
			return nil, err
		}
	}
	return r.result(machine), nil
}

func (r *run) enter(budgets int, turn func(round int, share time.Duration) error) {
	r.entrants = append(r.entrants, &entrant{budget: time.Duration(budgets) * r.budget(), turn: turn})
}

func (r *run) enterFlights(ctx context.Context) error {
	for _, c := range r.plan.cases() {
		places, err := r.placesOver(c.Ground)
		if err = cmp.Or(ctx.Err(), err); err != nil {
			return err
		}
		f, err := newFlight(c, r.Values)
		if err != nil {
			return err
		}
		r.flights = append(r.flights, f)
		budgets := 1
		if c.Paced {
			budgets = 12
		} else if slices.Contains(r.plan.judged, c) {
			budgets = 4
		}
		r.enter(budgets, func(round int, share time.Duration) error { return f.turn(places[round], share) })
		if timer := newStageTimer(f); timer != nil && slices.Contains(r.plan.staged, c) {
			r.timers = append(r.timers, timer)
			r.enter(2, timer.turn)
		}
	}
	return nil
}

func (r *run) placesOver(ground Ground) (_ []rollout.State, err error) {
	if ground != NoGround && ground != MixedShapes {
		ground = HillsAndFence
	}
	if r.places[ground] == nil {
		r.places[ground], err = findPlaces(ground, r.Rounds())
	}
	return r.places[ground], err
}

func (r *run) enterPeers(ctx context.Context) error {
	if r.Peers.Folder == "" {
		return nil
	}
	standard := r.plan.standard
	settings, err := settingsOf(standard, r.Values)
	if err != nil {
		return err
	}
	scene := peerScene{&settings.Guidance.Planner.Config, goal, wind, spheres(standard.Obstacles), standard.Threads}
	planners := [][]string{{torchPeer, "torch_peer.py"}, {compiledPeer, "torch_peer.py", "--compile"}}
	if r.Peers.Authors != "" {
		planners = append(planners, []string{authorsPeer, "authors_peer.py", r.Peers.Authors})
	}
	for _, planner := range planners {
		p, err := r.Peers.start(ctx, planner[0], scene, planner[1], planner[2:]...)
		if err != nil {
			return err
		}
		r.peers = append(r.peers, p)
		r.enter(20, func(round int, share time.Duration) error {
			_, err := p.turn(peerTurn{Seconds: share.Seconds(), Place: r.places[NoGround][round]})
			return err
		})
	}
	i := slices.IndexFunc(r.timers, func(timer *stageTimer) bool { return timer.flight.Case == standard.alone() })
	if i < 0 || standard.Preset != "default" {
		return nil
	}
	return r.enterDAQP(ctx, scene, r.timers[i])
}

func (r *run) enterDAQP(ctx context.Context, scene peerScene, ours *stageTimer) error {
	p, err := r.Peers.start(ctx, daqpPeer, scene, "daqp_peer.py")
	if err != nil {
		return err
	}
	r.peers, r.accuracy = append(r.peers, p), &Accuracy{}
	r.enter(20, func(_ int, share time.Duration) error {
		programs, err := ours.projections()
		if err != nil {
			return err
		}
		answer, err := p.turn(peerTurn{Seconds: share.Seconds() / 5, Programs: programs})
		if err != nil {
			return err
		}
		if err := r.accuracy.add(programs, answer.Exact); err != nil {
			return fmt.Errorf("%s: %w", p.name, err)
		}
		return nil
	})
	return nil
}

func (r *run) result(machine Machine) *Result {
	result := &Result{Machine: machine, Standard: r.plan.standard, Stages: []Stages{}, Peers: []Peer{}, Projection: r.accuracy, NotTimed: r.plan.notTimed, presets: r.plan.presets}
	for _, f := range r.flights {
		result.Ticks = append(result.Ticks, f.result())
	}
	for _, timer := range r.timers {
		result.Stages = append(result.Stages, timer.result())
	}
	for _, p := range r.peers {
		result.Peers = append(result.Peers, Peer{p.name, p.versions, p.times.timing()})
	}
	result.Ratios = result.ratios(r.Stock)
	return result
}

func (r *run) close() {
	for _, f := range r.flights {
		_ = f.backend.Close() // Its figures are taken.
	}
	for _, p := range r.peers {
		p.stop()
	}
}
