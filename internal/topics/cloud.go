package topics

import (
	"encoding/binary"
	"fmt"
	"iter"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
)

// MaxCloudPoints is several times what the densest lidars send at once.
const MaxCloudPoints = 2_000_000

// The datatypes of a PointField that can hold a coordinate.
const (
	Float32 = 7
	Float64 = 8
)

// PointCloud2 is sensor_msgs/PointCloud2.
type PointCloud2 struct {
	Header
	Height, Width      uint32
	Fields             []PointField
	IsBigendian        bool
	PointStep, RowStep uint32 // bytes
	Data               []byte
	IsDense            bool // not believed, since drivers set it wrongly
}

// PointField is sensor_msgs/PointField.
type PointField struct {
	Name     string
	Offset   uint32
	Datatype uint8
	Count    uint32
}

// NewPointCloud2 packs points as three float32 each.
func NewPointCloud2(header Header, points []Vector) *PointCloud2 {
	const step = 12
	cloud := &PointCloud2{
		Header: header, Height: 1, Width: uint32(len(points)), PointStep: step, RowStep: uint32(step * len(points)), Data: make([]byte, 0, step*len(points)),
		Fields: []PointField{{"x", 0, Float32, 1}, {"y", 4, Float32, 1}, {"z", 8, Float32, 1}},
	}
	for _, point := range points {
		for _, value := range [...]float64{point.X, point.Y, point.Z} {
			cloud.Data = binary.LittleEndian.AppendUint32(cloud.Data, math.Float32bits(float32(value)))
		}
	}
	return cloud
}

// Input implements [Input]. It only checks the layout: a cloud reaches guidance as the boxes that the runtime makes of many.
func (c PointCloud2) Input(time.Time) (guidance.Input, error) {
	_, err := c.Returns()
	return nil, err
}

// Returns yields the points in the cloud's own frame. It leaves out the beams that met nothing, which drivers give as NaN, infinity or zero.
func (c *PointCloud2) Returns() (iter.Seq[Vector], error) {
	axes, rowStep, err := c.layout()
	if err != nil {
		return nil, fmt.Errorf("points: %w", err)
	}
	return func(yield func(Vector) bool) {
		for row := 0; row < int(c.Height) && c.Width > 0; row++ {
			for column := range int(c.Width) {
				data := c.Data[row*rowStep+column*int(c.PointStep):]
				point := Vector{X: c.read(data, &axes[0]), Y: c.read(data, &axes[1]), Z: c.read(data, &axes[2])}
				if size := math.Abs(point.X) + math.Abs(point.Y) + math.Abs(point.Z); size > 0 && size < math.Inf(1) && !yield(point) {
					return
				}
			}
		}
	}, nil
}

func (c *PointCloud2) read(point []byte, field *PointField) float64 {
	switch data := point[field.Offset:]; {
	case field.Datatype == Float32 && c.IsBigendian:
		return float64(math.Float32frombits(binary.BigEndian.Uint32(data)))
	case field.Datatype == Float32:
		return float64(math.Float32frombits(binary.LittleEndian.Uint32(data)))
	case c.IsBigendian:
		return math.Float64frombits(binary.BigEndian.Uint64(data))
	default:
		return math.Float64frombits(binary.LittleEndian.Uint64(data))
	}
}

// layout finds x, y and z, and proves that every point lies within the data. An empty cloud needs no fields.
func (c *PointCloud2) layout() (axes [3]PointField, rowStep int, err error) {
	count, row := uint64(c.Height)*uint64(c.Width), uint64(c.Width)*uint64(c.PointStep)
	switch {
	case count == 0 && len(c.Data) == 0:
		return axes, 0, nil
	case count == 0:
		return axes, 0, fmt.Errorf("the height is %d and the width %d, but there are %d bytes of data; a plain list has a height of 1", c.Height, c.Width, len(c.Data))
	case count > MaxCloudPoints:
		return axes, 0, fmt.Errorf("the cloud has %d points; the limit is %d, so thin it out or send it in parts", count, MaxCloudPoints)
	}
	for i, name := range [...]string{"x", "y", "z"} {
		if axes[i], err = c.coordinate(name); err != nil {
			return axes, 0, err
		}
	}
	step := uint64(c.RowStep)
	if c.Height == 1 || step == 0 { // Some drivers leave it unset, or stale after they have filtered the points.
		step = row
	}
	if step < row {
		return axes, 0, fmt.Errorf("row_step is %d, but a row of %d points of %d bytes takes %d", step, c.Width, c.PointStep, row)
	}
	if needed := uint64(c.Height-1)*step + row; uint64(len(c.Data)) < needed {
		return axes, 0, fmt.Errorf("the data has %d bytes, but %d by %d points of %d bytes take %d", len(c.Data), c.Height, c.Width, c.PointStep, needed)
	}
	return axes, int(step), nil
}

func (c *PointCloud2) coordinate(name string) (PointField, error) {
	i := slices.IndexFunc(c.Fields, func(field PointField) bool { return field.Name == name })
	if i < 0 {
		names := strings.Join(Each(c.Fields, func(field PointField) string { return field.Name }), ", ")
		return PointField{}, fmt.Errorf("there is no field %s among %.80q; a cloud needs x, y and z, in metres", name, names)
	}
	field, size := c.Fields[i], uint64(4)
	if field.Datatype == Float64 {
		size = 8
	} else if field.Datatype != Float32 {
		return field, fmt.Errorf("the field %s has datatype %d; it must be FLOAT32 (%d) or FLOAT64 (%d)", name, field.Datatype, Float32, Float64)
	}
	if end := uint64(field.Offset) + size; end > uint64(c.PointStep) {
		return field, fmt.Errorf("the field %s ends at byte %d, but point_step is %d", name, end, c.PointStep)
	}
	return field, nil
}
