package judge

import (
	"math"
	"testing"

	"github.com/pimppi/pimppi/internal/guidance/mission"
	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// pilot flies north or south at 10 m/s, with a tick each second.
type pilot struct {
	Mission
	seconds  float64
	progress mission.Progress
}

func newPilot() *pilot {
	p := &pilot{}
	p.Begin([]geo.Step{{Item: geo.Item{Number: 1, Command: 16}}, {Item: geo.Item{Number: 2, Command: 22}, Omitted: "take-off"}, {Item: geo.Item{Number: 3, Command: 16}}})
	return p
}

func (p *pilot) fly(from, to float64, east func(north float64) float64) {
	for north, step := from, math.Copysign(10, to-from); north != to+step; north += step {
		p.See(p.seconds, rollout.State{Position: rollout.Vector{North: north, East: east(north), Down: -97}, Flown: rollout.Command{Airspeed: 21}}, &p.progress, true)
		p.seconds, p.progress.Events = p.seconds+1, nil
	}
}

func line(serial int, from, to float64) mission.Stage {
	return mission.Stage{Serial: serial, Item: 1, Airspeed: 22, Line: true, OnLine: true, From: rollout.Vector{North: from, Down: -100}, To: rollout.Vector{North: to, Down: -100}}
}

func aside(metres float64) func(float64) float64 { return func(float64) float64 { return metres } }

func TestALineIsMeasuredFromEndToEnd(t *testing.T) {
	p := newPilot()
	p.fly(0, 0, aside(0))
	p.progress.Stage = line(1, 0, 1000)
	// It begins 100 m late, and is within 5 m from 205 m on.
	p.fly(100, 1010, func(north float64) float64 { return min(max(7-(north-200)*0.4, 3), 7) })
	p.progress.Stage, p.progress.Events = line(2, 1000, 0), []mission.Event{{Item: 1, Outcome: mission.Reached}}
	p.progress.Stage.OnLine = false
	p.fly(1020, 1100, aside(50))
	p.progress.Stage.OnLine = true
	p.fly(1100, 500, aside(0))

	record := p.Record()
	first, second := record.Lines[0], record.Lines[1]
	if first.Coverage != 0.795 || first.Flown != 0.9 || first.ErrorMax != 7 || math.Abs(first.ErrorRMS-3.69) > 0.01 || first.AirspeedRMS != 1 || first.Turn != nil {
		t.Errorf("the first line is %+v", first)
	}
	if second.Coverage != 0.5 || math.Abs(*second.Turn-21.1) > 0.01 || record.Survey.LeastCoverage != 0.5 || record.Survey.Coverage != 0.6475 {
		t.Errorf("the second is %+v, after %g s, and both %+v", second, *second.Turn, record.Survey)
	}
	if pass := record.Reached[0]; pass != (Pass{1, 91, 3, 97, -3}) || *record.CrossTrackRMS != 3 || record.LongLegs != 1 {
		t.Errorf("the pass is %+v, and the middle %g m off", pass, *record.CrossTrackRMS)
	}
	for i, want := range []mission.Outcome{mission.Reached, NotFlown, NotComeTo} {
		if record.Items[i].Outcome != want {
			t.Errorf("%+v, want %s", record.Items[i], want)
		}
	}
}

func TestTheNearerPassOfALineCounts(t *testing.T) {
	p := newPilot()
	p.progress.Stage = line(1, 0, 1000)
	for _, east := range []float64{40, 2, 30} {
		p.fly(0, 1000, aside(east))
	}
	if got := p.Record().Lines[0]; got.Coverage != 1 || got.ErrorMax != 2 {
		t.Errorf("the line is %+v", got)
	}
}

func TestTheCameraFiresByItsCommands(t *testing.T) {
	p := newPilot()
	p.progress.Commands = []geo.PayloadCommand{{Sequence: 1, Item: geo.Item{Command: 206, Params: [4]float64{25, 0, 1}}}}
	p.fly(0, 100, aside(0))
	p.progress.Commands = append(p.progress.Commands, geo.PayloadCommand{Sequence: 2, Item: geo.Item{Command: 206}})
	p.fly(110, 300, aside(0))
	record := p.Record()
	if len(record.Payload) != 2 || record.Payload[1].North != 110 || len(record.Photographs) != 5 || math.Abs(record.Photographs[3].North-75) > 1e-9 {
		t.Errorf("it sent %+v, and fired at %+v", record.Payload, record.Photographs)
	}
}

func TestEveryLineThatIsDueCountsFlownOrNot(t *testing.T) {
	for _, test := range []struct {
		repeats      float64
		jumps, lines int
	}{{0, 0, 1}, {3, 0, 4}, {-1, 0, 1}, {-1, 2, 3}} {
		p := &pilot{}
		p.Begin([]geo.Step{
			{Item: geo.Item{Number: 1}, Action: geo.FlyTo},
			{Item: geo.Item{Number: 2, Command: 206, Params: [4]float64{25}}, Action: geo.Send},
			{Item: geo.Item{Number: 3}, Action: geo.FlyTo, Position: rollout.Vector{North: 1000}},
			{Item: geo.Item{Number: 4, Command: 206}, Action: geo.Send},
			{Item: geo.Item{Number: 5}, Action: geo.Jump, Amount: test.repeats},
		})
		p.progress.Stage = line(1, 0, 1000)
		p.progress.Stage.FromItem, p.progress.Stage.Item = 1, 3
		p.fly(0, 1000, aside(0))
		for range test.jumps {
			p.progress.Events = []mission.Event{{Item: 5, Outcome: mission.Done}}
			p.fly(1000, 1000, aside(0))
		}
		if survey := p.Record().Survey; survey.Lines != test.lines || survey.Coverage != 1/float64(test.lines) {
			t.Errorf("for %+v the survey is %+v", test, survey)
		}
	}
}
