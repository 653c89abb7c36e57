package geo

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"
)

// MAV_FRAME values.
const frameSeaLevel, frameHome = 0, 3

// Export is a mission to be written for a ground station. Every altitude is above sea level.
type Export struct {
	Home      Position
	Waypoints []Position
	// LoiterRadius, unless 0, makes the last waypoint the centre of a circle to stay on, m; negative for anticlockwise.
	LoiterRadius float64
	// AboveHome writes heights above the home, which the autopilot replaces with its own.
	AboveHome bool
	Airspeed  float64 // for the ground station's estimate of the time, m/s
}

func (e *Export) items() []Item {
	items := make([]Item, len(e.Waypoints))
	for i, at := range e.Waypoints {
		if items[i] = (Item{Number: i + 1, Command: commandWaypoint, Frame: frameSeaLevel, Position: at}); e.AboveHome {
			items[i].Frame, items[i].Position.Altitude = frameHome, at.Altitude-e.Home.Altitude
		}
	}
	if last := len(items) - 1; last >= 0 && e.LoiterRadius != 0 {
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
		fmt.Fprintf(&text, "%d\t%d\t%d\t%d\t0\t0\t%.1f\t0\t%.8f\t%.8f\t%.3f\t1\n",
			item.Number, current, item.Frame, item.Command, item.Params[2], at.Latitude, at.Longitude, at.Altitude)
	}
	_, err := io.WriteString(to, text.String())
	return err
}

// WritePlan writes a QGroundControl plan, with no fence.
func (e *Export) WritePlan(to io.Writer) error {
	const genericAutopilot, fixedWing = 0, 1 // MAV_AUTOPILOT, MAV_TYPE
	type object = map[string]any
	items := []object{}
	for _, item := range e.items() {
		at := item.Position
		items = append(items, object{
			"type": "SimpleItem", "autoContinue": true, "command": item.Command, "doJumpId": item.Number, "frame": item.Frame,
			"params": []any{0, 0, item.Params[2], nil, at.Latitude, at.Longitude, at.Altitude},
		})
	}
	encoder := json.NewEncoder(to)
	encoder.SetIndent("", "  ")
	return encoder.Encode(object{
		"fileType": "Plan", "version": 1, "groundStation": "pimppi",
		"geoFence":    object{"version": 2, "circles": []any{}, "polygons": []any{}},
		"rallyPoints": object{"version": 2, "points": []any{}},
		"mission": object{
			"version": 2, "firmwareType": genericAutopilot, "vehicleType": fixedWing, "cruiseSpeed": e.Airspeed, "items": items,
			"plannedHomePosition": []float64{e.Home.Latitude, e.Home.Longitude, e.Home.Altitude},
		},
	})
}
