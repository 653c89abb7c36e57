package guidance_test

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

func mast(id string) rollout.Shape {
	return rollout.Shape{ID: id, Points: []rollout.Vector{{North: 5000}}, Radius: 2, Heights: projection.Range{Min: math.Inf(-1), Max: 200}}
}

func TestShapesAreKeptBySourceAndABadReportChangesNothing(t *testing.T) {
	s := newScript(t)
	holds := func(want string) *rollout.Shapes {
		t.Helper()
		got, shapes := "", s.fly(tick).Picture.World().Shapes
		for _, shape := range shapes.All() {
			got += shape.ID
		}
		if got != want {
			t.Fatalf("guidance holds %q, not %q", got, want)
		}
		return shapes
	}
	s.tell(guidance.Shapes{Source: "survey", List: []rollout.Shape{mast("c")}})
	s.tell(guidance.Shapes{Source: "map", List: []rollout.Shape{mast("a"), mast("b")}})
	before := holds("abc")
	if s.tell(guidance.Shapes{Source: "survey", List: []rollout.Shape{mast("c")}}); holds("abc") != before {
		t.Error("the same list was indexed again")
	}
	s.tell(guidance.Shapes{Source: "map", Stamp: time.Minute, Age: time.Second})
	far := mast("")
	far.Radius = 1e300
	for want, bad := range map[string]guidance.Shapes{
		"overtaken":        {Source: "map", Stamp: time.Minute - time.Second, Age: 2 * time.Second, List: []rollout.Shape{mast("a")}},
		"number 1 (\"x\")": {Source: "survey", List: []rollout.Shape{mast("d"), {ID: "x"}}},
		"from the origin":  {List: []rollout.Shape{far}},
		"50001 shapes":     {List: slices.Repeat([]rollout.Shape{mast("e")}, guidance.MaxShapes)},
	} {
		if err := s.Take(s.now, bad); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, not %q", err, want)
		}
	}
	holds("c")
	for i := range 64 {
		if err := s.Take(s.now, guidance.Shapes{Source: strconv.Itoa(i), List: []rollout.Shape{mast("")}}); (err != nil) != (i == 63) {
			t.Errorf("source %d: %v", i+2, err)
		}
	}
}
