package mission

import (
	"slices"
	"time"

	"github.com/pimppi/pimppi/internal/world/geo"
)

// Every message to the bridge repeats the commands of the last few seconds, so that a lost one loses none.
const (
	repeatTime   = 3 * time.Second
	mostCommands = 64
)

// Outbox numbers the payload commands. It outlives a mission. The zero value is ready.
type Outbox struct {
	sequence uint64
	commands []geo.PayloadCommand
	times    []time.Duration
}

// Commands returns those that are still to be repeated. It is valid until the next change.
func (o *Outbox) Commands(now time.Duration) []geo.PayloadCommand {
	old := 0
	for old < len(o.times) && (now-o.times[old]).Abs() > repeatTime {
		old++
	}
	o.commands, o.times = slices.Delete(o.commands, 0, old), slices.Delete(o.times, 0, old)
	return o.commands
}

func (o *Outbox) full() bool { return len(o.commands) >= mostCommands }

// put reports whether there was room.
func (o *Outbox) put(now time.Duration, item geo.Item) bool {
	if o.full() {
		return false
	}
	o.sequence++
	o.commands, o.times = append(o.commands, geo.PayloadCommand{Sequence: o.sequence, Item: item}), append(o.times, now)
	return true
}
