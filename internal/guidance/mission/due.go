package mission

import (
	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Line is a survey line as its author drew it.
type Line struct {
	Before, Index int // of the steps at its ends
	From, To      rollout.Vector
}

// Lines lists the survey lines of a flight from the first step, lap by lap, as far as some legs.
// A jump for ever is followed as often as rounds says, by its index.
func Lines(steps []geo.Step, rounds map[int]int, mostLegs int) (lines []Line) {
	var (
		cursor geo.Cursor
		stops  []stop
		flat   rollout.World
	)
	next, taken := stop{before: -1}, map[int]int{}
	// What a leg is depends on the one after it.
	for index := cursor.Advance(steps); index >= 0 && len(stops) <= mostLegs; index = cursor.Advance(steps) {
		switch step := &steps[index]; {
		case step.Action == geo.Jump && step.Amount < 0:
			if taken[index]++; taken[index] > rounds[index] {
				mostLegs = len(stops)
			}
		case step.Action == geo.Send && step.Item.Shutter() != geo.Unchanged:
			next.camera = step.Item.Shutter() == geo.Started
		case step.Action.Navigates() && step.Action != geo.Return:
			next.index, next.position = index, place(step, next.from, &flat)
			stops, next = append(stops, next), stop{before: index, from: next.position, camera: next.camera}
		}
	}
	markLines(steps, &stop{}, stops)
	for _, leg := range stops[:min(len(stops), mostLegs)] {
		if leg.line {
			lines = append(lines, Line{leg.before, leg.index, leg.from, leg.position})
		}
	}
	return lines
}
