package bag

import (
	"errors"
	"go/ast"
	"go/parser"
	"go/token"
	"math"
	"math/rand/v2"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/onboard"
	"github.com/pimppi/pimppi/internal/record/bag/store"
	"github.com/pimppi/pimppi/internal/topics"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// parrot is a driver that takes anything, and always says the same.
type parrot struct{ output guidance.Output }

func (parrot) Take(time.Duration, guidance.Input) error { return nil }
func (parrot) Drop(error)                               {}
func (p parrot) Tick(time.Duration) guidance.Output     { return p.output }

// fill gives every field a value of its own, and every list two items.
func fill(t *testing.T, value reflect.Value, random *rand.Rand) {
	t.Helper()
	switch kind := value.Kind(); {
	case value.Type() == reflect.TypeFor[guidance.Picture](): // A view of guidance, and no part of its output.
	case kind == reflect.Struct:
		for _, field := range value.Fields() {
			fill(t, field, random)
		}
	case kind == reflect.Pointer:
		value.Set(reflect.New(value.Type().Elem()))
		fill(t, value.Elem(), random)
	case kind == reflect.Slice:
		value.Set(reflect.MakeSlice(value.Type(), 2, 2))
		fill(t, value.Index(0), random)
		fill(t, value.Index(1), random)
	case kind == reflect.Array:
		for _, item := range value.Seq2() {
			fill(t, item, random)
		}
	case kind == reflect.Bool:
		value.SetBool(true)
	case kind == reflect.String:
		value.SetString("é" + strconv.Itoa(random.Int()))
	case value.CanInt():
		value.SetInt(-random.Int64())
	case value.CanUint():
		value.SetUint(random.Uint64())
	case value.CanFloat():
		value.SetFloat(random.NormFloat64())
	default:
		t.Fatalf("the journal cannot hold a %v", value.Type())
	}
}

func filled(t *testing.T, like any) any {
	t.Helper()
	value := reflect.New(reflect.TypeOf(like)).Elem()
	fill(t, value, rand.New(rand.NewPCG(1, 2)))
	return value.Interface()
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func record(t *testing.T, flyer guidance.Driver, fly func(guidance.Driver)) (folder string) {
	t.Helper()
	folder = filepath.Join(t.TempDir(), "flight")
	recorder := must(Record(folder, onboard.Table.New(), Options{Wait: true}))
	fly(recorder.Tap(flyer))
	if err := recorder.Close(); err != nil {
		t.Fatal(err)
	}
	return folder
}

func readJournal(path string) (entries []Entry) {
	files := must(store.Open(path, func(string) {}))
	defer files.Close()
	decoders := map[*store.Topic]*Decoder{}
	for message := range files.Messages(func(topic *store.Topic) bool { return InJournal(topic.Type) }) {
		if decoders[message.Topic] == nil {
			decoders[message.Topic] = must(NewDecoder(message.Topic.Type, message.Topic.Schema))
		}
		entries = append(entries, must(decoders[message.Topic].Entry(message.Data)))
	}
	return entries
}

func TestEveryInputHasAKindOfEntry(t *testing.T) {
	var inputs []string
	for _, path := range must(filepath.Glob("../../guidance/*.go")) {
		for _, declaration := range must(parser.ParseFile(token.NewFileSet(), path, nil, 0)).Decls {
			if method, ok := declaration.(*ast.FuncDecl); ok && method.Recv != nil && method.Name.Name == "apply" {
				inputs = append(inputs, method.Recv.List[0].Type.(*ast.Ident).Name)
			}
		}
	}
	recorded := []string{"Settings"} // as Parameters
	for _, k := range journalKinds {
		if _, isInput := k.example.(guidance.Input); isInput {
			recorded = append(recorded, reflect.TypeOf(k.example).Name())
		}
	}
	slices.Sort(inputs)
	if slices.Sort(recorded); !slices.Equal(inputs, recorded) {
		t.Errorf("guidance takes %v,\nand the journal has %v;\nadd to journalKinds and definitions/journal.txt", inputs, recorded)
	}
}

func TestEveryFieldIsRecordedExactly(t *testing.T) {
	output := filled(t, guidance.Output{}).(guidance.Output)
	var want []any
	entries := readJournal(record(t, parrot{output}, func(p guidance.Driver) {
		for _, k := range journalKinds {
			if _, isInput := k.example.(guidance.Input); isInput {
				for _, input := range []any{filled(t, k.example), k.example} {
					want = append(want, input)
					_ = p.Take(time.Duration(len(want)), input.(guidance.Input))
				}
			}
		}
		p.Drop(errors.New("bad frame"))
		p.Tick(time.Hour)
	}))
	tick := entries[len(entries)-2]
	want = append(want, Drop{"bad frame"}, Tick{output, tick.What.(Tick).Took}, End{})
	if len(entries) != len(want)+1 || tick.Time != time.Hour || entries[3].Time != 3 {
		t.Fatalf("%d entries for %d; the tick is at %v", len(entries), len(want), tick.Time)
	}
	for i, entry := range entries[1:] {
		if !reflect.DeepEqual(entry.What, want[i]) || entry.Sequence != uint64(i+1) {
			t.Errorf("a field is missing from definitions/journal.txt:\nrecorded %#v\n     for %#v", entry.What, want[i])
		}
	}
}

func TestEveryFieldOfASchemaIsFilled(t *testing.T) {
	check := func(message string, shape reflect.Type) {
		layout := must(library().Type(message))
		must(layout.Encode(nil, filled(t, reflect.Zero(shape).Interface())))
		for _, name := range layout.Unbound(shape) {
			if ofTheLine := InJournal(message) && filepath.Ext(name) == ".entry"; !ofTheLine {
				t.Errorf("%s would be recorded as zero; add it to %v", name, shape)
			}
		}
	}
	for _, k := range journalKinds {
		check(journalPackage+k.message, reflect.TypeOf(k.example))
	}
	for _, topic := range topics.All {
		check(topic.Type, topic.Shape)
	}
}

// mirror returns the one topic that an input is recorded on, and its message.
func mirror(stamp time.Time, input guidance.Input) (topics.Topic, topics.Input) {
	topic := topics.Inputs[slices.IndexFunc(topics.Inputs, func(topic topics.Topic) bool { return topic.Mirror(stamp, input) != nil })]
	return topic, topic.Mirror(stamp, input)
}

func TestTheMirrorSaysWhatGuidanceWasTold(t *testing.T) {
	at, fence := rollout.Vector{North: 1, East: 2, Down: -3}, rollout.NewFence(rollout.Zone{Centre: rollout.Vector{North: 4, East: 5}, Radius: 6, Exclude: true})
	fence.Heights.Max = 120
	const age, sent = 4 * time.Second, (1e9-4)*time.Second + 5
	odometry := guidance.Odometry{Position: at, Velocity: rollout.Vector{North: 9, East: -12, Down: 1}, Roll: 0.3, Yaw: -1, Age: 20 * time.Millisecond}
	for _, input := range []guidance.Input{
		odometry, guidance.AirData{Stamp: sent, Age: age, Airspeed: 15, Wind: at, HasWind: true, TurnGain: 0.9},
		guidance.AutopilotState{Stamp: sent, Age: age, Armed: true, Mode: "Hold", HoldRadius: 80},
		guidance.Goal{Position: at}, guidance.Goal{Position: at.Level(), KeepHeight: true}, guidance.Path{Waypoints: []rollout.Vector{at, at.Scale(2)}},
		guidance.Path{Waypoints: []rollout.Vector{at.Level(), at}, Heightless: 1},
		guidance.Obstacles{Stamp: sent, Age: age, Source: "radar", List: []guidance.Obstacle{
			{ID: "a", Obstacle: rollout.Obstacle{Position: at, Velocity: at.Scale(3), Radius: 7}},
		}},
		guidance.Shapes{Stamp: sent, Age: age, Source: "map", List: append(rollout.Spans("wire", 2, at, at.Scale(2), at.Scale(5)),
			rollout.Shape{ID: "mast", Points: []rollout.Vector{at}, Radius: 3, Heights: fence.Heights})},
		guidance.Fence{Fence: fence}, guidance.Fence{},
	} {
		stamp := time.Unix(1e9, 5)
		topic, message := mirror(stamp, input)
		decoder := must(NewDecoder(topic.Type, ""))
		content := must(decoder.Input(topic.Name, must(decoder.layout.Encode(nil, message))))
		got := must(content.Input(stamp))
		if heard, isOdometry := got.(guidance.Odometry); isOdometry {
			if heard.Velocity.Sub(odometry.Velocity).Norm()+math.Abs(heard.Roll-odometry.Roll)+math.Abs(heard.Yaw-odometry.Yaw) < 1e-12 {
				heard.Stamp, heard.Velocity, heard.Roll, heard.Yaw = 0, odometry.Velocity, odometry.Roll, odometry.Yaw
			}
			got = heard
		}
		if !reflect.DeepEqual(got, input) {
			t.Errorf("%+v came back as %+v", input, got)
		}
	}
}

func TestTheMirrorKeepsATrueHeightOfZero(t *testing.T) {
	if _, goal := mirror(time.Time{}, guidance.Goal{}); must(goal.Input(time.Time{})).(guidance.Goal).KeepHeight {
		t.Error("it came back as a goal with no height")
	}
}

func TestTimeFlownNeverFalls(t *testing.T) {
	var timeline Timeline
	for _, step := range [][2]float64{{0, 0}, {1.7e9, 0}, {1.7e9 + 2, 2}, {1.7e9 + 1.5, 2}, {1.7e9 + 3, 3}, {1.7e9, 3}, {1.7e9 + 1, 4}} {
		if got := timeline.At(time.Duration(step[0] * 1e9)).Seconds(); math.Abs(got-step[1]) > 1e-6 {
			t.Errorf("at %g: %g, want %g", step[0], got, step[1])
		}
	}
}
