package cdr

import (
	"bytes"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

const definition = `# A comment = not a constant
uint8 KIND=3
int32 LIMIT = 4
int8 small -1
string<=9 frame_id "a=b"
Point[<=2] points
int16[2] pair
================================================================================
MSG: demo/Point
float64 x
`

type point struct{ X float64 }

type message struct {
	Small   int
	FrameID string
	Points  []point
	Pair    [2]int16
}

var example = message{-2, "ab", []point{{1}}, [2]int16{3, -1}}

// Each number is aligned to its size, counting from after the first four bytes.
var (
	littleEndian = []byte{0, 1, 0, 0, 0xfe, 0, 0, 0, 3, 0, 0, 0, 'a', 'b', 0, 0, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xf0, 0x3f, 3, 0, 0xff, 0xff}
	bigEndian    = []byte{0, 0, 0, 0, 0xfe, 0, 0, 0, 0, 0, 0, 3, 'a', 'b', 0, 0, 0, 0, 0, 1, 0x3f, 0xf0, 0, 0, 0, 0, 0, 0, 0, 3, 0xff, 0xff}
)

func parse(text string) (*Type, error) {
	library := Library{}
	library.Add("demo/msg/Message", text)
	return library.Type("demo/msg/Message")
}

func exampleType(t *testing.T) *Type {
	t.Helper()
	layout, err := parse(strings.ReplaceAll(definition, "\n", "\r\n"))
	if err != nil {
		t.Fatal(err)
	}
	return layout
}

func TestTheWireFormat(t *testing.T) {
	layout := exampleType(t)
	if got, err := layout.Encode(nil, example); err != nil || !bytes.Equal(got, littleEndian) {
		t.Errorf("encoded % x, %v", got, err)
	}
	for _, data := range [][]byte{littleEndian, bigEndian} {
		var got message
		if err := layout.Decode(data, &got); err != nil || !reflect.DeepEqual(got, example) {
			t.Errorf("decoded %+v, %v", got, err)
		}
	}
}

func TestFieldsAreBoundByName(t *testing.T) {
	layout := exampleType(t)
	var other struct {
		Pair   []int
		Added  float64
		Points *point
	}
	if err := layout.Decode(littleEndian, &other); err != nil || !slices.Equal(other.Pair, []int{3, -1}) || other.Points.X != 1 {
		t.Errorf("decoded %+v, %v", other, err)
	}
	if got := layout.Unbound(reflect.TypeOf(other)); !slices.Equal(got, []string{"demo/Message.small", "demo/Message.frame_id"}) {
		t.Errorf("unbound: %v", got)
	}
	var wrong struct{ FrameID int }
	if _, err := layout.Encode(nil, wrong); err == nil || layout.Decode(littleEndian, &wrong) == nil {
		t.Error("a number passed for text")
	}
}

func TestBadDefinitionsAreRefused(t *testing.T) {
	for text, want := range map[string]string{"Message again": "holds itself", "Nothing here": "no definition", "int8[x] list": "not a type"} {
		if _, err := parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v", text, err)
		}
	}
}

func TestADamagedMessageClaimsNoMoreThanItHolds(t *testing.T) {
	layout := exampleType(t)
	rapid.Check(t, func(t *rapid.T) {
		var got message
		if cut := rapid.IntRange(0, len(littleEndian)-1).Draw(t, "cut"); layout.Decode(littleEndian[:cut], &got) == nil {
			t.Fatal("a part passed for the whole")
		}
		data := slices.Clone(littleEndian)
		data[rapid.IntRange(0, len(data)-1).Draw(t, "place")] = rapid.Byte().Draw(t, "value")
		if _ = layout.Decode(data, &got); cap(got.Points) > len(data) {
			t.Fatalf("room for %d points", cap(got.Points))
		}
	})
}
