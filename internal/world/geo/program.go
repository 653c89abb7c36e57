package geo

import "math"

// The firmwares, by the names that the bridge gives them.
const (
	ArduPlane = "ArduPlane"
	PX4       = "PX4"
)

// Program is a mission as an autopilot stores it, whether it came from a file or a download.
type Program struct {
	Firmware string // whose reading of the items to follow; empty if that is not known
	Items    []Item // without the home that ArduPlane keeps as item 0
}

// CurrentItem says where a mission stands. The zero value is that of no mission.
type CurrentItem struct {
	Count int // of the mission's items
	Index int
	Item  Item
}

// At returns the place of one of the items.
func (p *Program) At(index int) CurrentItem { return CurrentItem{len(p.Items), index, p.Items[index]} }

// Has reports whether a place in another copy of a mission is one in this copy too.
// An autopilot rounds what it stores, drops the parameters that it does not use, and may number the items otherwise.
func (p *Program) Has(current CurrentItem) bool {
	if current.Count != len(p.Items) || current.Index < 0 || current.Index >= len(p.Items) {
		return false
	}
	const degrees, metres = 1e-5, 0.5
	near := func(a, b, tolerance float64) bool { return math.Abs(orZero(a)-orZero(b)) <= tolerance }
	ours, theirs := &p.Items[current.Index], &current.Item
	switch a, b := ours.Position, theirs.Position; {
	case ours.Command != theirs.Command:
		return false
	case ours.flownTo():
		return near(a.Latitude, b.Latitude, degrees) && near(a.Longitude, b.Longitude, degrees) && near(a.Altitude, b.Altitude, metres)
	}
	return true
}

func orZero(value float64) float64 {
	if math.IsNaN(value) {
		return 0
	}
	return value
}

func (i *Item) flownTo() bool {
	switch i.Command {
	case commandWaypoint, commandSpline, commandLoiterForEver, commandLoiterTurns, commandLoiterTime, commandLoiterToHeight:
		return true
	}
	return false
}
