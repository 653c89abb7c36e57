package mission

import (
	"fmt"

	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Progress is how far a mission has been flown. The zero value is that of none.
type Progress struct {
	Current  geo.CurrentItem      // from which the autopilot should carry on
	Commands []geo.PayloadCommand // the last few, oldest first
	Stage    Stage
	Events   []Event // of this tick
	Finished bool    // the aircraft is on the circle that ends the mission
}

// Stage is the flight to one item, and round it if it is a loiter.
type Stage struct {
	Serial   int // changes with each
	Item     int
	To       rollout.Vector
	Radius   float64 // of a loiter, m
	Airspeed float64 // m/s
	Leaving  bool    // the aircraft has just passed the item, and is turning to pass it again

	// Line says that the camera is on all the way from an earlier item, and OnLine that the aircraft is meant to be on that line now.
	Line, OnLine bool
	FromItem     int
	From         rollout.Vector
}

// Outcome is what became of an item.
type Outcome string

// The outcomes.
const (
	Reached  Outcome = "reached"
	Skipped  Outcome = "skipped"
	Sent     Outcome = "sent"
	NotSent  Outcome = "not sent"
	Done     Outcome = "done" // a jump, a tag, a wait or a change of speed
	LeftLine Outcome = "left the line"
	HandOver Outcome = "left to the autopilot"
)

// Event is an outcome as it happens.
type Event struct {
	Item    int // its number
	Outcome Outcome
	Note    string
}

func (e Event) String() string { return fmt.Sprintf("item %d %s: %s", e.Item, e.Outcome, e.Note) }

// Notable reports an event that the operator should hear of, but for a skip, which has a list of its own.
func (e Event) Notable() bool { return e.Note != "" && e.Outcome != Skipped }
