// Package station is the bridge's side of the operator, who has a ground station and a transmitter, and no terminal.
//
// A [Desk] takes commands and the switch, and decides which of them are a person's fresh acts. A [Voice] tells the
// operator what happens. Neither reads a clock or does any I/O.
package station

import (
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/pimppi/pimppi/internal/bridge/engagement"
)

// The commands, which go to the bridge's own component.
const (
	Engage     = common.MAV_CMD_USER_1
	Release    = common.MAV_CMD_USER_2
	Return     = common.MAV_CMD_USER_3
	FlyMission = common.MAV_CMD_USER_4
	SayStatus  = common.MAV_CMD_USER_5
	GoTo       = common.MAV_CMD_DO_REPOSITION
)

// Component is the bridge's id within the vehicle's system.
const Component = byte(common.MAV_COMP_ID_ONBOARD_COMPUTER)

// Config holds the user's choices, which the bridge's table of parameters describes.
type Config struct {
	System  int // the ground station's; 0 for none
	Channel int // of the switch; 0 for none
}

// Tunable is a parameter of the node's that the operator may change.
type Tunable struct{ ID, Name string }

// Tunables are all of them, by MAVLink's name and the node's.
var Tunables = [...]Tunable{{"CRUISE", "cruise"}, {"LOITER_RADIUS", "loiter_radius"}}

// Order is something to ask of the node. Its [Answer] must come within [AnswerTimeout].
type Order struct {
	Number uint64
	Return bool   // home; otherwise the tunables are to be read
	Set    string // the node's name of one to set first, if any
	Value  float64
}

// Answer is the node's.
type Answer struct {
	Number uint64
	Err    error
	Values map[string]float64 // of the tunables, by the node's names
}

// AnswerTimeout is how long the node has.
const AnswerTimeout = 2 * time.Second

type moment = engagement.Moment

var mark = engagement.Mark
