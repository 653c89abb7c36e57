package topics_test

import (
	"reflect"
	"strings"
	"testing"

	"github.com/pimppi/pimppi/internal/topics"
)

type (
	point struct{ X, Y, Z float64 }
	zone  struct {
		Polygon []point
		Centre  point
		RADIUS  float64
		Exclude bool
	}
)

func TestACopyGoesThereAndBack(t *testing.T) {
	ours := topics.Zone{Polygon: []topics.Vector{{X: 1}, {Z: 2}}, Centre: topics.Vector{Y: 3}, Radius: 4, Exclude: true}
	var theirs zone
	var back topics.Zone
	if err := topics.Match(reflect.TypeOf(ours), reflect.TypeOf(theirs)); err != nil {
		t.Fatal(err)
	}
	topics.Copy(reflect.ValueOf(&theirs).Elem(), reflect.ValueOf(ours))
	topics.Copy(reflect.ValueOf(&back).Elem(), reflect.ValueOf(theirs))
	if !reflect.DeepEqual(theirs, zone{[]point{{X: 1}, {Z: 2}}, point{Y: 3}, 4, true}) || !reflect.DeepEqual(back, ours) {
		t.Errorf("%+v became %+v, and then %+v", ours, theirs, back)
	}
}

func TestAStructThatHasDriftedDoesNotMatch(t *testing.T) {
	for want, theirs := range map[string]any{
		"does not have the shape": []struct{ X, Y float64 }{},
		"has Y where":             []struct{ X, Z, Y float64 }{},
		"X: float64 does not have the shape of float32": []struct{ X, Y, Z float32 }{},
		"[]r3.Vec does not":                             point{},
	} {
		if err := topics.Match(reflect.TypeFor[[]topics.Vector](), reflect.TypeOf(theirs)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%T gives the error %v, want one with %q", theirs, err, want)
		}
	}
}

func TestAnotherFrameIsTakenForTheWorld(t *testing.T) {
	path := topics.Path{Header: in("odom"), Poses: []topics.PoseStamped{{Header: in("odom")}, {Header: in("camera")}}}
	path.TakeForWorld("odom")
	if path.FrameID != "map" || path.Poses[0].FrameID != "map" || path.Poses[1].FrameID != "camera" {
		t.Errorf("got %+v", path)
	}
}
