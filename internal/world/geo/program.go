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
	// RenewsJumps starts a jump's count afresh once it has run out, as ArduPlane does from 4.7.
	RenewsJumps bool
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
func (p *Program) Has(current CurrentItem) bool {
	return current.Count == len(p.Items) && current.Index >= 0 && current.Index < len(p.Items) && p.Items[current.Index].Same(&current.Item)
}

// Same reports whether two items may be copies of one.
// An autopilot rounds what it stores, drops the parameters that it does not use, and may number the items otherwise.
func (i *Item) Same(other *Item) bool {
	const degrees, metres = 1e-5, 0.5
	near := func(a, b, tolerance float64) bool { return math.Abs(orZero(a)-orZero(b)) <= tolerance }
	a, b := i.Position, other.Position
	return i.Command == other.Command &&
		(!i.flownTo() || near(a.Latitude, b.Latitude, degrees) && near(a.Longitude, b.Longitude, degrees) && near(a.Altitude, b.Altitude, metres))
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
