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

// readZones takes one zone or a list of them. A zone is a list of corners, or a group with a polygon or a circle.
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
		zones = append(zones, readZone(fence, key, node))
	}
	return zones
}

func readZone(fence fields, key string, node *textfile.Node) rollout.Zone {
	zone := rollout.Zone{Exclude: key == "outside"}
	var group fields
	switch {
	case node.Kind != textfile.Map:
		zone.Polygon = readPolygon(fence, key, node)
	case hasKey(node, "polygon"):
		group = newFields("a polygon of "+fence.label(key), node, fence.err, "polygon", "floor", "ceiling")
		zone.Polygon = readPolygon(fence, key, group.entries["polygon"].Value)
	default:
		group = newFields("a circle of "+fence.label(key), node, fence.err, "north", "east", "radius", "floor", "ceiling")
		group.require("north", "east", "radius")
		zone.Centre, zone.Radius = group.vector(distance), group.number("radius", quantity{1, geo.MaxRange, "m"}, 0)
	}
	if group.has("floor") || group.has("ceiling") {
		zone.Heights = new(readHeights(group))
	}
	return zone
}

func readPolygon(fence fields, key string, node *textfile.Node) []rollout.Vector {
	var corners []rollout.Vector
	for _, pair := range node.Items {
		corners = append(corners, readPoint(fence, "a corner of "+fence.label(key), pair, "north", "east"))
	}
	if *fence.err != nil {
		return nil
	}
	corners, err := geo.Polygon(corners)
	if err != nil {
		fence.fail(node.Place, "%s: %w; corners are [north, east] in metres, and a %s in degrees goes in a file", fence.label(key), err, fence.name)
	}
	return corners
}
