// Package bag records flights as rosbag2 folders, and decodes the messages of bags. It needs no ROS.
//
// A bag holds a flight twice. The journal is every call to guidance, exactly and in order, and is
// what replay reads. The mirror is the node's usual topics, for viewers and for "ros2 bag play".
package bag

import (
	"bytes"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/onboard"
	"github.com/pimppi/pimppi/internal/params"
)

// Layout is the version of the journal. Adding a field, a parameter or a kind of entry does not change it.
const Layout = 1

const journalPackage = "pimppi_bag/msg/"

// Entry is one line of the journal.
type Entry struct {
	Sequence uint64        // from 0; a gap shows that entries were lost
	Time     time.Duration // on guidance's clock
	// What is a Start, Parameters, Drop, Tick or End, or any guidance.Input but Settings.
	// It is nil for a kind that only a later release knows.
	What any
}

// Start is the first entry.
type Start struct {
	Layout     uint32
	Name       string
	Platform   Platform
	Parameters []Parameter
	Weights    []byte // see OwnWeights
}

// Parameters stands for a guidance.Settings. It lists them all, changed or not.
type Parameters struct {
	Parameters []Parameter
	Weights    []byte // see OwnWeights
}

// Parameter has its name in the table, and its value as a user writes it.
type Parameter struct{ Name, Value string }

// Drop is a message that was refused before it became an input.
type Drop struct{ Cause string }

// Tick is what guidance decided. Only one tick each planPeriod has its Plan.
type Tick struct {
	guidance.Output
	Took time.Duration
}

// End is the last entry of a bag that was closed.
type End struct{}

type kind struct {
	topic, message string
	example        any
}

var journalKinds = []kind{
	{"start", "Start", Start{}},
	{"parameters", "Parameters", Parameters{}},
	{"odometry", "Odometry", guidance.Odometry{}},
	{"air_data", "AirData", guidance.AirData{}},
	{"autopilot_state", "AutopilotState", guidance.AutopilotState{}},
	{"goal", "Goal", guidance.Goal{}},
	{"path", "Path", guidance.Path{}},
	{"mission", "Mission", guidance.Mission{}},
	{"autopilot_item", "AutopilotItem", guidance.AutopilotItem{}},
	{"obstacles", "Obstacles", guidance.Obstacles{}},
	{"traffic", "Traffic", guidance.Traffic{}},
	{"shapes", "Shapes", guidance.Shapes{}},
	{"sensed", "Sensed", guidance.Sensed{}},
	{"terrain", "Terrain", guidance.Terrain{}},
	{"fence", "Fence", guidance.Fence{}},
	{"home", "Home", guidance.Home{}},
	{"rally", "Rally", guidance.Rally{}},
	{"return", "Return", guidance.Return{}},
	{"route", "Route", guidance.Route{}},
	{"way_home", "WayHome", guidance.WayHome{}},
	{"missing", "Missing", guidance.Missing{}},
	{"sample_limit", "SampleLimit", guidance.SampleLimit{}},
	{"drop", "Drop", Drop{}},
	{"tick", "Tick", Tick{}},
	{"end", "End", End{}},
}

// ListParameters returns every parameter of the table.
func ListParameters(settings *onboard.Settings) (list []Parameter) {
	for _, row := range onboard.Table.Rows() {
		list = append(list, Parameter{row.Name, params.Format(row.Get(settings))})
	}
	return list
}

// OwnWeights returns the file that projection.weights names, as it was when it was read, or nil if it names none.
func OwnWeights(settings *onboard.Settings) []byte {
	var file bytes.Buffer
	if paper := &settings.Guidance.Planner.Paper; paper.Weights != "" && paper.Network != nil {
		_ = paper.Network.Write(&file) // What was read can be written.
	}
	return file.Bytes()
}

// Timeline turns guidance's clock, which may start anywhere and jump, into the time flown.
type Timeline struct{ latest, flown time.Duration }

// At returns a time that never falls. A jump takes none.
func (t *Timeline) At(now time.Duration) time.Duration {
	// Inputs wait in a queue, so they may run a little behind a tick.
	const longestLag, longestStep = time.Second, time.Minute
	switch step := now - t.latest; {
	case step < -longestLag || step > longestStep:
		t.latest = now
	case step > 0:
		t.latest, t.flown = now, t.flown+step
	}
	return t.flown
}
