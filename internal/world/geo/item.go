package geo

import (
	"cmp"
	"fmt"
	"math"

	"github.com/pimppi/pimppi/internal/support/textfile"
)

// MaxItems bounds the items of one mission, and the points of its outline.
const MaxItems = 10_000

// Item is one MAVLink mission or fence item, from any file or from the autopilot.
type Item struct {
	Number  int // what jumps and the user's ground station call it
	Command int // MAV_CMD
	Frame   int // MAV_FRAME
	Params  [4]float64
	// Position has its altitude in the item's frame.
	Position Position
	Name     string         // of an item that has no MAVLink command
	Place    textfile.Place // where it was written, if in a file
}

func (i *Item) errorf(format string, arguments ...any) error {
	return i.Place.Errorf("item %d: %w", i.Number, fmt.Errorf(format, arguments...))
}

// MAV_CMD values.
const (
	commandWaypoint       = 16
	commandLoiterForEver  = 17
	commandLoiterTurns    = 18
	commandLoiterTime     = 19
	commandReturn         = 20
	commandLand           = 21
	commandTakeOff        = 22
	commandLoiterToHeight = 31
	commandSpline         = 82
	commandVTOLTakeOff    = 84
	commandVTOLLand       = 85
	commandDelay          = 93
	commandWaitTime       = 112
	commandWaitDistance   = 114
	commandJump           = 177
	commandSpeed          = 178
	commandLandStart      = 189
	commandTag            = 600
	commandJumpToTag      = 601
	commandFenceReturn    = 5000
	commandInsidePolygon  = 5001
	commandOutsidePolygon = 5002
	commandInsideCircle   = 5003
	commandOutsideCircle  = 5004
	commandRallyPoint     = 5100
)

var commandNames = map[int]string{
	commandWaypoint: "waypoint", commandSpline: "spline waypoint", commandLoiterForEver: "loiter",
	commandLoiterTurns: "loiter for turns", commandLoiterTime: "loiter for a time", commandLoiterToHeight: "loiter to altitude",
	commandReturn: "return to launch", commandLand: "landing", commandVTOLLand: "VTOL landing", commandLandStart: "start of the landing",
	commandTakeOff: "take-off", commandVTOLTakeOff: "VTOL take-off", commandJump: "jump", commandJumpToTag: "jump to a tag",
	commandRallyPoint: "rally point", commandDelay: "delay", commandWaitTime: "wait for a time", commandWaitDistance: "wait for a distance",
	commandSpeed: "change of speed", commandTag: "tag", 179: "change of home", 3000: "VTOL transition",
}

// Label says what kind of item it is, such as "camera".
func (i *Item) Label() string {
	return cmp.Or(i.Name, commandNames[i.Command], payloadCommands[i.Command], fmt.Sprintf("command %d", i.Command))
}

// unplaced reports the position that ground stations write for "here".
func (i *Item) unplaced() bool {
	return i.Position.Unset() || math.IsNaN(i.Position.Latitude) && math.IsNaN(i.Position.Longitude)
}

func (i *Item) isFence() bool {
	return i.Command >= commandFenceReturn && i.Command <= commandOutsideCircle
}

// Datum is what a waypoint's altitude is measured from.
type Datum int

// The three altitude frames.
const (
	SeaLevel Datum = iota
	Home
	Ground
)

// datums are by MAV_FRAME. Each frame has a twin for integer coordinates.
var datums = map[int]Datum{0: SeaLevel, 5: SeaLevel, 3: Home, 6: Home, 10: Ground, 11: Ground}
