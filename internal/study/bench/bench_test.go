package bench

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pimppi/pimppi/internal/onboard"
	"github.com/pimppi/pimppi/internal/testkit/testenv"
	"github.com/pimppi/pimppi/pkg/backend/cpu"
	"github.com/pimppi/pimppi/pkg/rollout"
)

func TestTimingGivesTheMedianAndThe99thPercentile(t *testing.T) {
	var watch stopwatch
	for i := 200; i > 0; i-- {
		watch.add(time.Duration(i) * time.Second)
	}
	if got, want := watch.timing(), (Timing{Median: 100e3, P99: 198e3, Runs: 200}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestEntrantsTakeTurnsAndASlowOneSitsOut(t *testing.T) {
	var order string
	entrants := []*entrant{{budget: time.Hour}, {budget: time.Nanosecond}, {budget: time.Hour}}
	for i, e := range entrants {
		e.turn = func(int, time.Duration) error { order += "abc"[i : i+1]; time.Sleep(time.Millisecond); return nil }
	}
	if err := race(t.Context(), entrants, 3, func() { order += "." }); err != nil || order != "abc.ac.ac." {
		t.Errorf("the order was %q: %v", order, err)
	}
}

func TestALargerSceneHoldsTheStandardOneAtTheSameDensity(t *testing.T) {
	field := spheres(manyObstacles)
	if !slices.Equal(field[:standardObstacles], spheres(standardObstacles)) {
		t.Error("the first spheres differ")
	}
	for _, scale := range []float64{1, 3, 10} {
		beyond := func(o rollout.Obstacle) bool {
			return max(math.Abs(o.Position.North), math.Abs(o.Position.East)) > scale*fieldReach+1e-6
		}
		if count := len(slices.DeleteFunc(slices.Clone(field), beyond)); count != int(standardObstacles*scale*scale) {
			t.Errorf("%d spheres in %g times the width", count, scale)
		}
	}
	if small, large := standardHills().Height(123, -456), hills(2*hillsReach).Height(123, -456); math.Abs(small-large) > 1e-9 {
		t.Errorf("the ground is at %g, and in a larger grid at %g", small, large)
	}
}

func TestTheStockPlanCoversEveryPresetAndEveryGoal(t *testing.T) {
	if len(cpu.Units()) == 0 {
		t.Skip("needs cgo")
	}
	plan, err := newPlan(Options{Values: onboard.Table.New(), Stock: true})
	if err != nil {
		t.Fatal(err)
	}
	// With a cost in proportion to the work, and peers that take a second, the ratios are known.
	result := Result{Standard: plan.standard, presets: plan.presets}
	for _, c := range plan.cases() {
		result.Ticks = append(result.Ticks, Tick{Case: c, Timing: Timing{Median: float64(c.Samples*c.Steps*len(c.Preset)) / 716800}})
	}
	for _, name := range []string{authorsPeer, torchPeer} {
		result.Peers = append(result.Peers, Peer{Name: name, Timing: Timing{Median: 1000}})
	}
	row, _ := onboard.Table.Row("preset")
	for _, preset := range row.Choices {
		if result.median(plan.presets[preset]) == 0 {
			t.Errorf("%s is not timed: %q", preset, plan.notTimed)
		}
	}
	var got []string
	for _, ratio := range result.ratios(true) {
		_, verdict := ratio.verdict()
		got = append(got, threeDigits(ratio.Value)+" "+verdict)
	}
	want := []string{"1000 met", "1000 met", "1434 met", "0.385 MISSED", "10.0 met", "10.0 met", "1.00 met", "1.00 met", "1.00 met", "1.00 met"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestASteadyTickOfGuidanceAllocatesNothing(t *testing.T) {
	if len(cpu.Units()) == 0 {
		t.Skip("needs cgo")
	}
	presets, err := onboard.Table.Row("preset")
	if err != nil {
		t.Fatal(err)
	}
	cases := []Case{{Preset: "default", Ground: HillsAndFence}}
	for _, preset := range presets.Choices {
		cases = append(cases, Case{Preset: preset})
	}
	for _, c := range cases {
		c.Backend, c.Threads, c.Samples, c.Steps, c.Obstacles = cpu.Units()[0], 2, 256, 100, standardObstacles
		f, err := newFlight(c, onboard.Table.New())
		if err != nil {
			t.Fatal(err)
		}
		defer f.backend.Close()
		if err := f.settle(start, time.Hour); err != nil {
			t.Fatal(err)
		}
		if err := f.countAllocations(200 * time.Millisecond); err != nil || f.allocations != 0 {
			t.Errorf("%s over %q: a tick allocates %g times: %v", c.Preset, c.Ground, f.allocations, err)
		}
	}
}

// The peer stands in for DAQP, over the real conversation, and hands each sample back shifted.
func TestTheProjectionsReachAPeerAndItsAnswersAreJudged(t *testing.T) {
	if len(cpu.Units()) == 0 {
		t.Skip("needs cgo")
	}
	peers := Peers{Folder: t.TempDir(), Python: testenv.Tool(t, "python3")}
	t.Setenv("PYTHONPATH", filepath.Join(testenv.Root(t), "bench"))
	const script = `import peer
def turn(request):
    print("a library's chatter", flush=True)
    return {"milliseconds": [7], "exact": [[[x + 0.1 for x in sample] for sample in p["samples"]] for p in request["programs"]]}
peer.serve(lambda scene: turn)`
	if err := os.WriteFile(filepath.Join(peers.Folder, "shift.py"), []byte(script), 0o600); err != nil {
		t.Fatal(err)
	}
	f, err := newFlight(Case{Preset: "default", Backend: cpu.Units()[0], Threads: 1, Samples: 40, Steps: 100}, onboard.Table.New())
	if err != nil {
		t.Fatal(err)
	}
	defer f.backend.Close()
	if err := f.settle(start, time.Hour); err != nil {
		t.Fatal(err)
	}
	programs, err := newStageTimer(f).projections()
	if err != nil {
		t.Fatal(err)
	}
	p, err := peers.start(t.Context(), "shift", peerScene{}, "shift.py")
	if err != nil {
		t.Fatal(err)
	}
	defer p.stop()
	answer, err := p.turn(peerTurn{Programs: programs})
	if err != nil || p.times.timing().Median != 7 {
		t.Fatal(p.times, err)
	}
	var accuracy Accuracy
	// Most samples are inside the bounds, and so lie 0.1 from these answers: a fifth of the roll's range.
	if err := accuracy.add(programs, answer.Exact); err != nil || accuracy.Outside != 120 || accuracy.Violation > 1e-5 || math.Abs(accuracy.Median-0.2) > 0.06 {
		text, _ := json.Marshal(accuracy)
		t.Errorf("%s: %v", text, err)
	}
	for channel := range programs {
		programs[channel].ours = programs[channel].Samples
	}
	if err := accuracy.add(programs, answer.Exact); err != nil || accuracy.Violation < 0.1 {
		t.Errorf("the samples before their projection break the bounds by only %g: %v", accuracy.Violation, err)
	}
	if err := accuracy.add(programs, answer.Exact[1:]); err == nil {
		t.Error("a short answer passed")
	}
	if _, err := peers.start(t.Context(), "absent", peerScene{}, "absent.py"); err == nil || !strings.Contains(err.Error(), "absent gave no answer") {
		t.Errorf("a peer that ends gave %v", err)
	}
}
