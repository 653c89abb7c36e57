package drawing

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/pimppi/pimppi/internal/guidance/wellclear"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// trafficShapes draws the nearest manned aircraft, each in the cage of its volume, with where it will be in half a minute.
func (s Scene) trafficShapes() (shapes []Shape) {
	const ahead = 30 // s
	distance := func(in wellclear.Intruder) float64 { return in.Position.Sub(s.Aircraft).Norm() }
	nearest := slices.SortedFunc(slices.Values(s.Traffic), func(a, b wellclear.Intruder) int { return cmp.Compare(distance(a), distance(b)) })
	for _, in := range nearest[:min(len(nearest), maxLabels)] {
		at := in.Position
		lines := cage(outline(rollout.Zone{Centre: at, Radius: in.Volume.Level}), -at.Down-in.Volume.Vertical, -at.Down+in.Volume.Vertical)
		shapes = append(shapes,
			Shape{Layer: "traffic", Kind: Segments, Points: append(lines, at, at.Add(in.Velocity.Scale(ahead))), Size: 2, Colour: red},
			Shape{Layer: "traffic", Kind: Text, Points: []rollout.Vector{at}, Size: 40, Colour: white, Text: fmt.Sprintf("%.40s", in.Name)})
	}
	return shapes
}
