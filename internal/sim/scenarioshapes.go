package sim

import (
	"math"
	"slices"
	"strings"

	"github.com/pimppi/pimppi/internal/support/textfile"
	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

var height = quantity{-geo.MaxAltitude, geo.MaxAltitude, "m"}

func hasKey(node *textfile.Node, keys ...string) bool {
	return slices.ContainsFunc(node.Entries, func(entry textfile.Entry) bool { return slices.Contains(keys, strings.ToLower(entry.Key)) })
}

func isShape(obstacle *textfile.Node) bool {
	return hasKey(obstacle, "line", "polygon", "floor", "ceiling")
}

// readShape reads an obstacle that is no sphere. Its id is left to the caller.
func readShape(file fields, node *textfile.Node) (entry fields, shapes []rollout.Shape) {
	switch {
	case hasKey(node, "line"):
		entry = newFields("wire", node, file.err, "id", "line", "radius")
		entry.require("line", "radius")
		return entry, rollout.Spans("", entry.number("radius", radius, 0), readLine(entry)...)
	case hasKey(node, "polygon"):
		entry = newFields("prism", node, file.err, "id", "polygon", "floor", "ceiling")
		entry.require("polygon", "ceiling")
		return entry, []rollout.Shape{{Points: readPolygon(entry, "polygon", entry.entries["polygon"].Value), Heights: readHeights(entry)}}
	}
	entry = newFields("cylinder", node, file.err, "id", "north", "east", "radius", "floor", "ceiling")
	entry.require("north", "east", "radius", "ceiling")
	return entry, []rollout.Shape{{Points: []rollout.Vector{entry.vector(distance)}, Radius: entry.number("radius", radius, 0), Heights: readHeights(entry)}}
}

func readLine(wire fields) (points []rollout.Vector) {
	line := wire.entries["line"]
	for _, point := range line.Value.Items {
		points = append(points, readPoint(wire, "a point of "+wire.label("line"), point, "north", "east", "down"))
	}
	if len(points) < 2 {
		wire.fail(line.Place, "%s must list 2 points or more, each as [north, east, down]", wire.label("line"))
	}
	return points
}

// readPoint reads a list of coordinates.
func readPoint(owner fields, name string, node *textfile.Node, axes ...string) rollout.Vector {
	if len(node.Items) != len(axes) {
		owner.fail(node.Place, "%s must be [%s], in metres", name, strings.Join(axes, ", "))
		return rollout.Vector{}
	}
	point := fields{name: name, err: owner.err, entries: map[string]textfile.Entry{}}
	for i, axis := range axes {
		point.entries[axis] = textfile.Entry{Place: node.Place, Value: node.Items[i]}
	}
	return point.vector(distance)
}

// readHeights leaves an end open that is not given.
func readHeights(group fields) projection.Range {
	heights := projection.Range{Min: group.number("floor", height, math.Inf(-1)), Max: group.number("ceiling", height, math.Inf(1))}
	if heights.Min >= heights.Max {
		group.fail(group.place, "the floor of %s, %g m, must be under its ceiling, %g m; both are heights, so up is positive", group.name, heights.Min, heights.Max)
	}
	return heights
}
