package onboard

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/onboard/loop"
	"github.com/pimppi/pimppi/internal/onboard/site"
	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/internal/topics"
	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// slowSite takes ten seconds over its first update, which gives terrain and a mission.
type slowSite struct{ views []site.View }

func (s *slowSite) Update(_ context.Context, view site.View) site.Update {
	if s.views = append(s.views, view); len(s.views) > 1 {
		return site.Update{}
	}
	time.Sleep(10 * time.Second)
	return site.Update{Inputs: []guidance.Input{guidance.Terrain{}, guidance.Mission{Steps: make([]geo.Step, 1)}}, Notes: []site.Note{{Text: "datum"}}, Err: errors.New("hole")}
}

// witness stands in for guidance, refusing goals to the south, and for the loop's outputs.
type witness struct {
	taken []string
	ticks int
}

func (w *witness) Take(_ time.Duration, input guidance.Input) error {
	if goal, is := input.(guidance.Goal); is && goal.Position.North < 0 {
		return errors.New("unsound")
	}
	w.taken = append(w.taken, fmt.Sprintf("%T", input))
	return nil
}

func (*witness) Drop(error)                         {}
func (*witness) Tick(time.Duration) guidance.Output { return guidance.Output{} }
func (w *witness) Ticked(loop.Tick)                 { w.ticks++ }
func (*witness) Dropped(error)                      {}
func (*witness) Limited(guidance.SampleLimit)       {}

func witnessed(t *testing.T, w *witness) *Runtime {
	t.Helper()
	runtime, err := New(guidance.DefaultConfig(), &mppi.Reference{}, func(guidance.Driver) guidance.Driver { return w })
	if err != nil {
		t.Fatal(err)
	}
	return runtime
}

func TestThePathThatOutlinesADownloadIsNotFlown(t *testing.T) {
	stamp := time.Unix(100, 0)
	mission := topics.NewMission(stamp, geo.Program{Items: make([]geo.Item, 2)}, 1)
	path := func(stamp time.Time) *topics.Path {
		return &topics.Path{Header: topics.NewHeader(stamp), Poses: []topics.PoseStamped{topics.NewPoint(stamp, rollout.Vector{Down: -50})}}
	}
	for i, test := range []struct {
		messages []topics.Input
		diverted bool
	}{{[]topics.Input{path(stamp), mission}, false}, {[]topics.Input{mission, path(stamp)}, false}, {[]topics.Input{mission, path(stamp.Add(1))}, true}} {
		runtime := witnessed(t, &witness{})
		for _, message := range test.messages {
			input, err := runtime.Hear(message, stamp)
			if input != nil {
				err = runtime.Take(0, input)
			}
			if err != nil {
				t.Fatal(err)
			}
		}
		if view := runtime.view; view.Download.Start != 1 || runtime.diverted != test.diverted || (len(view.Targets) > 0) != test.diverted {
			t.Errorf("order %d gives %+v", i, view)
		}
	}
}

func TestRefreshLooksEachSecondAndAfterAChange(t *testing.T) {
	runtime := witnessed(t, &witness{})
	var now time.Duration
	var looks []float64
	runtime.place = func(context.Context, site.View) site.Update {
		looks = append(looks, now.Seconds())
		return site.Update{}
	}
	for ; now < 3*time.Second; now += 375 * time.Millisecond {
		if now == 1500*time.Millisecond {
			_ = runtime.SetFence("", nil)
		}
		if _, err := runtime.Refresh(t.Context(), now); err != nil {
			t.Fatal(err)
		}
	}
	if want := []float64{0, 1.125, 1.5, 2.25}; !slices.Equal(looks, want) {
		t.Errorf("it looked at %v s, want %v", looks, want)
	}
}

func TestTheOriginAndFencesReachGuidanceThroughTheSite(t *testing.T) {
	var w witness
	runtime, err := Start(t.Context(), Table.New(), func(guidance.Driver) guidance.Driver { return &w })
	if err != nil {
		t.Fatal(err)
	}
	defer runtime.Close()
	if _, err := runtime.Hear(&topics.Origin{HasHome: true}, time.Time{}); err == nil {
		t.Error("an origin at latitude and longitude 0 was taken")
	}
	fence := topics.NewFence(time.Time{}, guidance.Fence{Fence: rollout.NewFence(rollout.Zone{Radius: 100})})
	for _, message := range []topics.Input{fence, &topics.Origin{Latitude: 47, Longitude: 8, HasHome: true}} {
		if input, err := runtime.Hear(message, time.Time{}); input != nil || err != nil {
			t.Errorf("%+v gives %v, %v", message, input, err)
		}
	}
	if _, err := runtime.Refresh(t.Context(), 0); err != nil || !slices.Equal(w.taken, []string{"guidance.Home", "guidance.Fence"}) {
		t.Errorf("guidance took %q: %v", w.taken, err)
	}
}

func TestASlowReadDelaysNoTickAndUndoesNoGoal(t *testing.T) {
	for north, want := range map[float64][]string{
		500:  {"guidance.Odometry", "guidance.Goal", "guidance.Terrain"},
		-500: {"guidance.Odometry", "guidance.Terrain", "guidance.Mission"},
	} {
		var w witness
		var world slowSite
		var notes []site.Note
		synctest.Test(t, func(t *testing.T) {
			ctx, cancel := context.WithTimeout(t.Context(), 11950*time.Millisecond)
			defer cancel()
			runtime := witnessed(t, &w)
			runtime.place = world.Update
			ticks := loop.New(runtime, guidance.DefaultConfig(), 100*time.Millisecond, loop.WallClock())
			go runtime.Feed(ctx, ticks.Put, func(note site.Note) { notes = append(notes, note) })
			time.AfterFunc(time.Second, func() {
				ticks.Put(guidance.Odometry{Position: rollout.Vector{East: 7}}, nil)
				ticks.Put(guidance.Goal{Position: rollout.Vector{North: north}}, nil)
			})
			ticks.Run(ctx, &w)
		})
		if !slices.Equal(w.taken, want) || w.ticks != 120 {
			t.Errorf("%d ticks and the inputs %q, want 120 and %q", w.ticks, w.taken, want)
		}
		if last := world.views[len(world.views)-1]; last.Aircraft.East != 7 || (len(last.Targets) == 1) != (north > 0) {
			t.Errorf("with a goal at %g, the site saw %+v", north, last)
		}
		if !slices.Equal(notes, []site.Note{{Text: "datum"}, {Warning: true, Text: "hole"}}) {
			t.Errorf("the user was told %v", notes)
		}
	}
}

func TestRefusesUnsoundFencesAndTooManySources(t *testing.T) {
	runtime, sound := witnessed(t, &witness{}), rollout.NewFence(rollout.Zone{Radius: 100})
	if runtime.SetFence("", rollout.NewFence(rollout.Zone{Radius: math.NaN()})) == nil {
		t.Error("a radius of NaN was taken")
	}
	for i := range MaxFenceSources + 1 {
		if err := runtime.SetFence(fmt.Sprint(i), sound); (err != nil) != (i == MaxFenceSources) {
			t.Errorf("source %d: %v", i, err)
		}
	}
	if err := errors.Join(runtime.SetFence("0", sound), runtime.SetFence("1", nil), runtime.SetFence("new", sound)); err != nil {
		t.Errorf("replacing a fence and making room: %v", err)
	}
}
