package report

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"

	markers "github.com/pimppi/pimppi/internal/onboard/drawing"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	mostShapes = 3000
	shapeSight = 1500 // m from the track, within which shapes are kept
	shapeStep  = 20   // m flown between two looks
)

var (
	shapeOutline = color.NRGBA{0xd9, 0x7a, 0x1f, 0xff}
	shapeBeside  = color.NRGBA{0xd9, 0x7a, 0x1f, 0xb0}
	shapeApart   = color.NRGBA{0xd9, 0x7a, 0x1f, 0x22}
)

// passedShapes are the cylinders, prisms and wires that the flight came near.
type passedShapes struct {
	list  []passedShape
	known map[shapeKey]int // index in list
	of    *rollout.Shapes  // at the last look
	from  rollout.Vector   // likewise
}

// shapeKey knows a shape again in a new list.
type shapeKey struct{ low, high, first rollout.Vector }

type passedShape struct {
	rollout.Shape
	nearest float64 // level, m
	beside  bool    // it reached the aircraft's height then
}

func (p *passedShapes) see(shapes *rollout.Shapes, at rollout.Vector) {
	if shapes == nil || shapes == p.of && at.Sub(p.from).Norm() < shapeStep {
		return
	}
	if p.of, p.from = shapes, at; p.known == nil {
		p.known = map[shapeKey]int{}
	}
	// As room runs out, only what is close gets in, so that a town at the start does not take it all.
	sight := shapeSight * math.Pow(1-float64(len(p.list))/mostShapes, 4)
	shapes.Near(at, max(sight, 5*shapeStep), func(shape *rollout.Shape) {
		key := shapeKey{first: shape.Points[0]}
		key.low, key.high = shape.Bounds()
		i, known := p.known[key]
		if !known {
			if i = len(p.list); i == mostShapes {
				return
			}
			p.known[key], p.list = i, append(p.list, passedShape{Shape: *shape, nearest: math.Inf(1)})
		}
		if level := shape.LevelClearance(at); level < p.list[i].nearest {
			p.list[i].nearest, p.list[i].beside = level, shape.Extent().Excess(-at.Down) == 0
		}
	})
}

// shapes draws the footprints that are in view.
func (c *chart) shapes(passed []passedShape, shown view) {
	for i := range passed {
		shape := &passed[i]
		if low, high := shape.Bounds(); high.North < shown.north.Min || low.North > shown.north.Max || high.East < shown.east.Min || low.East > shown.east.Max {
			continue
		}
		footprint, err := plotter.NewPolygon(onMap(markers.Footprint(&shape.Shape)...))
		if err == nil {
			if footprint.Color, footprint.LineStyle = shapeApart, (draw.LineStyle{Color: shapeOutline, Width: 0.5}); shape.beside {
				footprint.Color = shapeBeside
			}
		}
		c.add(footprint, err)
	}
}
