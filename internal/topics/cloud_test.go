package topics_test

import (
	"encoding/binary"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/pimppi/pimppi/internal/testkit/testenv"
	"github.com/pimppi/pimppi/internal/topics"
)

// organised returns two padded rows of three points, with z first, other fields between, and nothing aligned.
func organised(order binary.ByteOrder, datatype uint8, points [6]topics.Vector) *topics.PointCloud2 {
	const pointStep, rowStep = 37, 3*37 + 5
	cloud := &topics.PointCloud2{
		Height: 2, Width: 3, PointStep: pointStep, RowStep: rowStep, IsBigendian: order == binary.BigEndian, IsDense: true, Data: slices.Repeat([]byte{0x42}, 2*rowStep),
		Fields: []topics.PointField{{Name: "z", Offset: 1, Datatype: datatype}, {Name: "ring", Offset: 9, Datatype: 4}, {Name: "y", Offset: 29, Datatype: datatype}, {Name: "x", Offset: 11, Datatype: datatype}},
	}
	for i, point := range points {
		for offset, value := range map[int]float64{11: point.X, 29: point.Y, 1: point.Z} {
			if at := cloud.Data[i/3*rowStep+i%3*pointStep+offset:]; datatype == topics.Float64 {
				order.PutUint64(at, math.Float64bits(value))
			} else {
				order.PutUint32(at, math.Float32bits(float32(value)))
			}
		}
	}
	return cloud
}

func TestACloudIsReadInAnyLayout(t *testing.T) {
	points := [6]topics.Vector{{X: 1, Y: -2, Z: 3.5}, {}, {X: 4, Y: math.NaN()}, {Z: math.Inf(-1)}, {Y: 7}, {X: -8, Y: 9, Z: 10}}
	for _, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		for _, datatype := range []uint8{topics.Float32, topics.Float64} {
			returns, err := organised(order, datatype, points).Returns()
			if err != nil {
				t.Fatal(err)
			}
			if got := slices.Collect(returns); !slices.Equal(got, []topics.Vector{points[0], points[4], points[5]}) {
				t.Errorf("%v, datatype %d: %v", order, datatype, got)
			}
		}
	}
	if returns, err := new(topics.PointCloud2{Height: 1}).Returns(); err != nil || len(slices.Collect(returns)) > 0 {
		t.Errorf("an empty cloud: %v", err)
	}
}

func TestABadCloudIsRefusedWithItsCause(t *testing.T) {
	for want, spoil := range map[string]func(*topics.PointCloud2){
		`no field y among "z, ring, Y, x"`: func(c *topics.PointCloud2) { c.Fields[2].Name = "Y" },
		"the field z has datatype 3":       func(c *topics.PointCloud2) { c.Fields[0].Datatype = 3 },
		"the field y ends at byte 38":      func(c *topics.PointCloud2) { c.Fields[2].Offset = 30 },
		"ends at byte 4294967303":          func(c *topics.PointCloud2) { c.Fields[2].Offset = math.MaxUint32 },
		"point_step is 0":                  func(c *topics.PointCloud2) { c.PointStep = 0 },
		"row_step is 3,":                   func(c *topics.PointCloud2) { c.RowStep = 3 },
		"the data has 226 bytes":           func(c *topics.PointCloud2) { c.Data = c.Data[:226] },
		"the height is 0":                  func(c *topics.PointCloud2) { c.Height = 0 },
		"the limit is 2000000":             func(c *topics.PointCloud2) { c.Height, c.Width = 1<<16, 1<<16 },
	} {
		cloud := organised(binary.LittleEndian, topics.Float64, [6]topics.Vector{})
		spoil(cloud)
		_, err := cloud.Input(time.Time{})
		testenv.WantError(t, err, want)
	}
}
