package sim

import (
	"github.com/pimppi/pimppi/internal/support/textfile"
	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// readFence takes a file's name, or a group of zones and of keys that are short for parameters.
func readFence(file fields, scenario *Scenario) {
	if !file.has("fence") {
		return
	}
	entry := file.entries["fence"]
	if entry.Value.Kind == textfile.Scalar {
		file.forward("fence", "fence.file", scenario.Params)
		return
	}
	fence := file.group("fence", "inside", "outside", "file", "floor", "ceiling", "union")
	for _, key := range []string{"file", "floor", "ceiling", "union"} {
		fence.forward(key, "fence."+key, scenario.Params)
	}
	scenario.Zones = append(readZones(fence, "inside"), readZones(fence, "outside")...)
	if len(fence.entries) == 0 {
		file.fail(entry.Place, "fence is empty; give it inside, outside, file, floor or ceiling")
	}
	if err := rollout.NewFence(scenario.Zones...).Validate(); err != nil {
		file.fail(entry.Place, "%w", err)
	}
}

// readZones takes one zone or a list of them. A zone is a list of corners, or a circle.
func readZones(fence fields, key string) (zones []rollout.Zone) {
	if !fence.has(key) {
		return nil
	}
	value := fence.entries[key].Value
	list := value.Items
	if len(list) == 0 || list[0].Kind == textfile.Scalar || len(list[0].Items) > 0 && list[0].Items[0].Kind == textfile.Scalar {
		list = []*textfile.Node{value}
	}
	vertices := 0
	for _, node := range list {
		if vertices += max(len(node.Items), 1); vertices > rollout.MaxFenceVertices {
			fence.fail(node.Place, "the fence has more than %d vertices, which is the limit", rollout.MaxFenceVertices)
			return nil
		}
		zone := rollout.Zone{Exclude: key == "outside"}
		if node.Kind == textfile.Map {
			circle := newFields("a circle of "+fence.label(key), node, fence.err, "north", "east", "radius")
			circle.require("north", "east", "radius")
			zone.Centre, zone.Radius = circle.vector(distance), circle.number("radius", quantity{1, geo.MaxRange, "m"}, 0)
		} else {
			zone.Polygon = readPolygon(fence, key, node)
		}
		zones = append(zones, zone)
	}
	return zones
}

func readPolygon(fence fields, key string, node *textfile.Node) []rollout.Vector {
	var corners []rollout.Vector
	for _, pair := range node.Items {
		if len(pair.Items) != 2 {
			fence.fail(pair.Place, "a corner of %s must be [north, east], in metres", fence.label(key))
			return nil
		}
		corner := fields{name: "a corner of " + fence.label(key), err: fence.err, entries: map[string]textfile.Entry{
			"north": {Place: pair.Place, Value: pair.Items[0]}, "east": {Place: pair.Place, Value: pair.Items[1]},
		}}
		corners = append(corners, corner.vector(distance))
	}
	corners, err := geo.Polygon(corners)
	if err != nil {
		fence.fail(node.Place, "%s: %w; corners are [north, east] in metres, and a fence in degrees goes in a file", fence.label(key), err)
	}
	return corners
}
