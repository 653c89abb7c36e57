package mission

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"pgregory.net/rapid"

	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const tick = 200 * time.Millisecond

var origin = geo.Origin{Position: geo.Position{Latitude: 47, Longitude: 8}}

func do(command int, params ...float64) geo.Item {
	item := geo.Item{Command: command, Frame: 3}
	copy(item.Params[:], params)
	return item
}

func over(item geo.Item, north, east, height float64) geo.Item {
	item.Position = origin.Global(rollout.Vector{North: north, East: east, Down: -height})
	return item
}

func waypoint(north, east float64) geo.Item { return over(do(16), north, east, 100) }

var cameraOn, cameraOff, drop = do(206, 25), do(206), do(183, 7, 1900)

// rig flies each order exactly, as a bead on a wire.
type rig struct {
	rapid.TB
	*Run
	Situation
	outbox  Outbox
	edition int
	wire    []rollout.Vector
	pushed  rollout.Vector // off the wire
	walls   func(rollout.Vector) bool

	said []string // events and commands, in order
	sent map[int]rollout.Vector
	seen uint64
}

func placed(t rapid.TB, firmware string, frame geo.Origin, items []geo.Item) []geo.Step {
	for i := range items {
		items[i].Number = i + 1
	}
	mission, err := geo.NewMission(geo.Program{Firmware: firmware, Items: items})
	if err != nil {
		t.Fatal(err)
	}
	route, err := mission.Place(frame, 0, nil)
	if err != nil {
		t.Fatal(err)
	}
	return route.Steps
}

func newRig(t rapid.TB, firmware string, items ...geo.Item) *rig {
	r := &rig{TB: t, sent: map[int]rollout.Vector{}, walls: func(rollout.Vector) bool { return false }}
	r.Run = New(placed(t, firmware, origin, items), firmware, &r.outbox)
	r.Situation = Situation{
		Elapsed: tick, Position: rollout.Vector{Down: -100}, Velocity: rollout.Vector{North: 22}, Aircraft: mapper(),
		World: &rollout.World{}, Airspace: r, Lowest: math.Inf(-1), Sight: 600, HomeKnown: true,
	}
	return r
}

func (r *rig) Forbids(position rollout.Vector) string {
	if r.walls(position) {
		return "it is barred"
	}
	return ""
}

func (*rig) Obstructs(rollout.Vector) string { return "" }

func (r *rig) Clear(_ rollout.Vector, track []rollout.Vector) bool {
	return !slices.ContainsFunc(track, r.walls)
}

func (r *rig) step() {
	r.Now, r.Measured = r.Now+tick, r.Position
	order := r.Update(&r.Situation)
	for _, event := range r.Progress().Events {
		r.said = append(r.said, strings.TrimSpace(fmt.Sprintf("%d %s %s", event.Item, event.Outcome, event.Note)))
	}
	for _, command := range r.outbox.Commands(r.Now) {
		if command.Sequence > r.seen {
			r.seen, r.sent[command.Item.Number] = command.Sequence, r.Position
			r.said = append(r.said, fmt.Sprintf("> %d %g", command.Item.Command, command.Item.Params[0]))
		}
	}
	switch {
	case r.Elapsed == 0:
		return
	case order.Task == Loiter:
		r.wire = order.Circle.Trace(nil, &r.Situation, 1)[1:]
	case order.Task != Follow:
		r.wire, r.Arrived = nil, true
	case order.Edition != r.edition:
		leg := order.Legs[0]
		if r.wire, r.Missed = slices.Concat(leg.Bends, leg.Turn, []rollout.Vector{leg.Position}), ""; r.walls(leg.Position) {
			r.Missed = "it is barred"
		}
	}
	at := r.Position.Sub(r.pushed)
	for left := order.Airspeed * tick.Seconds(); left > 1e-6 && len(r.wire) > 0; {
		way := r.wire[0].Sub(at)
		share := min(left/max(way.Norm(), 1e-9), 1)
		if at, left = at.Add(way.Scale(share)), left-way.Norm()*share; way.Norm() > 0.1 {
			r.Velocity = way.Scale(order.Airspeed / way.Norm())
		}
		if share == 1 {
			r.wire = r.wire[1:]
		}
	}
	r.edition, r.Position, r.Passed, r.Turning = order.Edition, at.Add(r.pushed), len(r.wire) == 0, len(r.wire) > 1
}

func (r *rig) until(done func() bool) {
	r.Helper()
	for range time.Hour / tick {
		if r.step(); done() {
			return
		}
	}
	r.Fatalf("it is still at %+v, after %q", r.Position, r.said)
}

func (r *rig) untilSaid(what string) {
	r.Helper()
	r.until(func() bool { return slices.Contains(r.said, what) })
}

func (r *rig) push(by rollout.Vector) { r.Position, r.pushed = r.Position.Add(by), r.pushed.Add(by) }

// finish flies to the end, and compares what was said since the last call.
func (r *rig) finish(want string) {
	r.Helper()
	if r.until(func() bool { return r.Progress().Finished }); strings.Join(r.said, "; ") != want {
		r.Errorf("it said\n%s, want\n%s", strings.Join(r.said, "; "), want)
	}
}
