// Package replay drives guidance from a bag, as fast as it will go, and compares what it commands with what was recorded.
package replay

import (
	"context"
	"fmt"
	"io"
	"time"

	"github.com/pimppi/pimppi/internal/onboard"
	"github.com/pimppi/pimppi/internal/record/bag"
	"github.com/pimppi/pimppi/internal/record/bag/store"
	"github.com/pimppi/pimppi/internal/record/judge"
	"github.com/pimppi/pimppi/internal/record/report"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const mostWarnings = 30

// Options say how to replay.
type Options struct {
	// Parameters are the user's. Those that are set win over the recorded ones. It may be nil.
	Parameters *onboard.Values
	// Check stops at the first setpoint that differs, where replay should be exact.
	Check bool
	// Topics maps the node's topics to the bag's. With any, the journal is not used.
	Topics map[string]string
	Goal   *rollout.Vector // replaces every recorded goal and path; a Down of NaN keeps the height
	FlyOn  *FlyOn

	Trace  io.Writer // gets a row of CSV for each setpoint; may be nil
	Ticked func()    // may be nil
}

// FlyOn leaves the recording at a moment, and flies a simulated aircraft from there with the user's parameters and goal.
type FlyOn struct {
	From, For time.Duration
	// Plant returns the aircraft, at a state and in a wind. It may go by the settings.
	Plant func(settings *onboard.Settings, start rollout.State, wind rollout.Vector) (name string, _ onboard.Aircraft)
}

// Result is what a replay found.
type Result struct {
	Name      string  `json:"name"`
	Duration  float64 `json:"duration"` // s
	Ticks     int     `json:"ticks"`
	Setpoints int     `json:"setpoints"`
	// Verdict is on the recorded flight or, with FlownOn, on the simulated part.
	judge.Verdict

	// The rest of these need a journal.
	Journal   bool        `json:"journal"`
	Changed   []string    `json:"changed"` // the parameters that were not as recorded
	Compared  int         `json:"compared"`
	Differing int         `json:"differing"`
	First     *Difference `json:"first_difference"`
	Largest   Command     `json:"largest_difference"`
	Inexact   string      `json:"inexact,omitempty"` // why replay here need not be exact
	Lost      uint64      `json:"lost"`              // entries that the recorder dropped
	FlownOn   *FlownOn    `json:"flown_on"`
	Warnings  []string    `json:"warnings"`
	Log       *report.Log `json:"-"`
}

// FlownOn is the verdict on the simulated part.
type FlownOn struct {
	From    float64          `json:"from"` // s
	Plant   string           `json:"plant"`
	Failure string           `json:"failure,omitempty"`
	Closest *judge.Encounter `json:"closest"`
	// Failed is set if it hit something, left the fence or had no command. Unknown ground may only be what the bag does not hold.
	Failed bool `json:"-"`
}

// Run replays the bag at a path. An error is the user's to mend; a bag that is cut short is none.
// With an error, the result may be nil, and only its warnings count.
func Run(ctx context.Context, path string, options Options) (*Result, error) {
	p := &player{options: options, result: Result{Name: path, Changed: []string{}, Warnings: []string{}, Log: &report.Log{}}, trace: newTrace(options.Trace)}
	defer p.close()
	given := onboard.Table.New()
	if options.Parameters != nil {
		given = options.Parameters.Clone()
	}
	files, err := store.Open(path, p.warn)
	if err != nil {
		return nil, err
	}
	defer files.Close()

	p.result.Journal = len(options.Topics) == 0 && hasJournal(files)
	if p.result.Journal {
		err = p.playJournal(ctx, files, given)
	} else {
		err = p.playTopics(ctx, files, given)
	}
	if err == nil {
		err = p.finish(ctx)
	}
	if err != nil {
		err = fmt.Errorf("%s: %w", path, err)
	}
	return &p.result, err
}

func hasJournal(files *store.Bag) bool {
	for first := range files.Messages(func(*store.Topic) bool { return true }) {
		return first.Topic.Type == bag.StartType
	}
	return false
}
