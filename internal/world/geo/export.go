package geo

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"
)

// MAV_FRAME values.
const frameSeaLevel, frameNowhere, frameHome = 0, 2, 3

// Export is a mission to be written for a ground station. Every altitude is above sea level.
type Export struct {
	Home      Position
	Waypoints []Position
	// LoiterRadius, unless 0, makes the last waypoint the centre of a circle to stay on, m; negative for anticlockwise.
	LoiterRadius float64
	// AboveHome writes heights above the home, which the autopilot replaces with its own.
	AboveHome bool
	Airspeed  float64 // that the first item sets, m/s
	// Fence goes only into a plan, since Mission Planner keeps it in a file of its own.
	Fence []ExportedZone
}

// ExportedZone is a polygon or, with a radius in metres, a circle round its one corner.
type ExportedZone struct {
	Corners []Position
	Radius  float64
	Exclude bool
}

func (e *Export) items() []Item {
	const changeSpeed, airspeed, sameThrottle = 178, 0, -1 // MAV_CMD_DO_CHANGE_SPEED, and two of its parameters
	items := []Item{{Number: 1, Command: changeSpeed, Frame: frameNowhere, Params: [4]float64{airspeed, e.Airspeed, sameThrottle}}}
	for _, at := range e.Waypoints {
		item := Item{Number: len(items) + 1, Command: commandWaypoint, Frame: frameSeaLevel, Position: at}
		if e.AboveHome {
			item.Frame, item.Position.Altitude = frameHome, at.Altitude-e.Home.Altitude
		}
		items = append(items, item)
	}
	if last := len(items) - 1; last > 0 && e.LoiterRadius != 0 {
		items[last].Command, items[last].Params[2] = commandLoiterForEver, e.LoiterRadius
	}
	return items
}

// WriteWaypoints writes the "QGC WPL 110" format, with the home as item 0.
func (e *Export) WriteWaypoints(to io.Writer) error {
	var text strings.Builder
	text.WriteString("QGC WPL 110\n")
	for _, item := range append([]Item{{Command: commandWaypoint, Position: e.Home}}, e.items()...) {
		current, at := 0, item.Position
		if item.Number == 0 {
			current = 1
		}
		fmt.Fprintf(&text, "%d\t%d\t%d\t%d\t%g\t%g\t%.1f\t0\t%.8f\t%.8f\t%.3f\t1\n",
			item.Number, current, item.Frame, item.Command, item.Params[0], item.Params[1], item.Params[2], at.Latitude, at.Longitude, at.Altitude)
	}
	_, err := io.WriteString(to, text.String())
	return err
}

// WritePlan writes a QGroundControl plan.
func (e *Export) WritePlan(to io.Writer) error {
	const genericAutopilot, fixedWing = 0, 1 // MAV_AUTOPILOT, MAV_TYPE
	type object = map[string]any
	items := []object{}
	for _, item := range e.items() {
		at := item.Position
		items = append(items, object{
			"type": "SimpleItem", "autoContinue": true, "command": item.Command, "doJumpId": item.Number, "frame": item.Frame,
			"params": []any{item.Params[0], item.Params[1], item.Params[2], nil, at.Latitude, at.Longitude, at.Altitude},
		})
	}
	circles, polygons := []object{}, []object{}
	for _, zone := range e.Fence {
		var corners [][2]float64
		for _, at := range zone.Corners {
			corners = append(corners, [2]float64{at.Latitude, at.Longitude})
		}
		if zone.Radius > 0 {
			circles = append(circles, object{"version": 1, "inclusion": !zone.Exclude, "circle": object{"center": corners[0], "radius": zone.Radius}})
		} else {
			polygons = append(polygons, object{"version": 1, "inclusion": !zone.Exclude, "polygon": corners})
		}
	}
	encoder := json.NewEncoder(to)
	encoder.SetIndent("", "  ")
	return encoder.Encode(object{
		"fileType": "Plan", "version": 1, "groundStation": "pimppi",
		"geoFence":    object{"version": 2, "circles": circles, "polygons": polygons},
		"rallyPoints": object{"version": 2, "points": []any{}},
		"mission": object{
			"version": 2, "firmwareType": genericAutopilot, "vehicleType": fixedWing, "cruiseSpeed": e.Airspeed, "items": items,
			"plannedHomePosition": []float64{e.Home.Latitude, e.Home.Longitude, e.Home.Altitude},
		},
	})
}
