package topics_test

import (
	"math"
	"reflect"
	"testing"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/topics"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

func TestAShapeWithNoCeilingIsNeverLowAndAWireIsCutIntoSpans(t *testing.T) {
	a, b, c := rollout.Vector{North: 1, East: 2, Down: -3}, rollout.Vector{North: 9}, rollout.Vector{East: 9}
	message := topics.ShapeArray{Header: topics.Header{FrameID: topics.WorldFrame}, Shapes: []topics.Shape{
		{Points: []topics.Vector{topics.FromNED(a)}, Radius: 1, Ceiling: 5}, {ID: "w", Points: topics.Each([]rollout.Vector{a, b, c}, topics.FromNED), Radius: 2, Wire: true},
	}}
	want := append([]rollout.Shape{{Points: []rollout.Vector{a}, Radius: 1, Heights: projection.Symmetric(math.Inf(1))}}, rollout.Spans("w", 2, a, b, c)...)
	if got, err := message.Input(time.Time{}); err != nil || !reflect.DeepEqual(got.(guidance.Shapes).List, want) {
		t.Errorf("got %+v, %v", got, err)
	}
	message.Shapes[1].Points = message.Shapes[1].Points[:1]
	if _, err := message.Input(time.Time{}); err == nil {
		t.Error("a wire of one point vanishes in silence")
	}
}

func TestAFenceIsMirroredOnTwoTopics(t *testing.T) {
	plain := rollout.Zone{Radius: 900}
	layered := rollout.Zone{Centre: rollout.Vector{North: 4, East: 5}, Radius: 6, Exclude: true, Heights: &projection.Range{Min: 60, Max: math.Inf(1)}}
	for topic, want := range map[string]rollout.Zone{"fence": plain, "zones": layered} {
		got, err := topics.Named(topic).Mirror(time.Time{}, guidance.Fence{Fence: rollout.NewFence(plain, layered)}).Input(time.Time{})
		if err != nil || !reflect.DeepEqual(got, guidance.Fence{Fence: rollout.NewFence(want)}) {
			t.Errorf("%s: got %+v, %v", topic, got, err)
		}
	}
}
