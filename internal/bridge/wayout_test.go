package bridge

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/pimppi/pimppi/internal/guidance/wayout"
	"github.com/pimppi/pimppi/internal/world/clearance"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// inGusts starts over in a gusty wind. It has turned once, so that the bridge knows the turn gain.
func (f *flight) inGusts() *flight {
	config := f.config
	config.Wind, config.Gust = rollout.Vector{North: -2, East: 4}, 1
	f = newFlight(f.t, config)
	f.engage()
	for _, roll := range []float64{-0.25, 0} {
		f.plan = steady(rollout.Command{Airspeed: 16, Roll: roll})
		f.run(8 * time.Second)
	}
	return f
}

// findWayOut returns the gatekeeper's way out from level flight, with no place to hand back.
func (f *flight) findWayOut() WayOut {
	roll, _, yaw := f.odometry.Attitude.Euler()
	var plan wayout.Plan
	for i, value := range []float64{16, 0, 0} {
		plan[i] = projection.NewSpline(projection.NewKnots(time.Second, 20*time.Second), value)
	}
	var gatekeeper wayout.Gatekeeper
	gatekeeper.Decide(&wayout.Situation{
		State:    rollout.State{Position: f.odometry.Position, Yaw: yaw, Flown: rollout.Command{Airspeed: f.air.Airspeed, Roll: roll}},
		Velocity: f.odometry.Velocity, Plan: &plan, Period: nodePeriod, World: &rollout.World{Wind: f.config.Wind}, Limits: f.limits,
		Model: rollout.Model{
			Lag: rollout.Command{Airspeed: 0.5, Roll: 0.3, Pitch: 0.3}, TurnGain: cmp.Or(f.air.TurnGain, 1), Climb: projection.Range{Min: -0.1, Max: 0.2},
		},
		Policy: clearance.Policy{GustSpeed: f.config.Gust},
	}, nil)
	if len(gatekeeper.WayOut().Track) < 2 {
		f.t.Fatal("the gatekeeper found no way out")
	}
	return WayOut{WayOut: *gatekeeper.WayOut()}
}

// offer has the node say for a second that the autopilot's circle is not clear, and call send with each setpoint.
func (f *flight) offer(send func(WayOut)) {
	f.amend = func(s *Setpoint) {
		s.HoldClear = false
		send(f.findWayOut())
	}
	f.run(time.Second)
}

// killNodeWith returns the last way out that the node sent, once the bridge flies it.
func (f *flight) killNodeWith(amend func(*WayOut)) (last WayOut) {
	f.offer(func(way WayOut) {
		amend(&way)
		last, last.Track = way, slices.Clone(way.Track)
		if err := f.bridge.SetWayOut(f.now, way); err != nil {
			f.t.Fatal(err)
		}
	})
	f.nodeDead = true
	f.run(600 * millisecond)
	f.expectWayOut("no setpoint")
	return last
}

func (f *flight) expectWayOut(reason string) {
	f.t.Helper()
	if f.expect(f.control, reason); !f.state().Escaping {
		f.t.Fatalf("not on the way out: %+v", f.state())
	}
}

// follow flies until the way out ends, or for the duration. It returns the farthest that the aircraft was to the side of it, in metres.
func (f *flight) follow(way WayOut, duration time.Duration) (farthest float64) {
	for end := f.now + duration; f.now < end && f.state().Escaping; f.run(TickPeriod) {
		position := f.autopilot.Truth().State.Position.Level()
		beside := math.Abs(position.Sub(way.Circle.Centre.Level()).Norm() - way.Circle.Radius)
		for k := 1; k < len(way.Track); k++ {
			beside = min(beside, position.DistanceToSegment(way.Track[k-1].Position.Level(), way.Track[k].Position.Level()))
		}
		farthest = max(farthest, beside)
	}
	f.t.Logf("at most %.1f m to the side of a way out of radius %.0f m", farthest, way.Circle.Radius)
	return farthest
}

func fliesTheWayOut(f *flight) {
	f = f.inGusts()
	way := f.killNodeWith(func(way *WayOut) { // It must fly half a lap, and climb.
		spoke := way.Track[len(way.Track)-1].Position.Sub(way.Circle.Centre).Level()
		way.HandBack, way.HandBackRadius = way.Circle.Centre.Sub(spoke).Add(rollout.Vector{Down: -20}), 25
	})
	near(f.t, "distance from the way out", f.follow(way, 2*time.Minute), 0, 4)
	miss := f.autopilot.Truth().State.Position.Sub(way.HandBack)
	near(f.t, "distance from the hand-back", miss.Level().Norm(), 0, way.HandBackRadius)
	near(f.t, "height at the hand-back", miss.Down, 0, 2)
	f.run(200 * millisecond)
	f.stays(f.hold, "no setpoint")
}

func circlesUntilReleased(f *flight) {
	f = f.inGusts()
	way := f.killNodeWith(func(*WayOut) {})
	near(f.t, "distance from the way out", f.follow(way, 4*time.Minute), 0, 4)
	near(f.t, "down", f.autopilot.Truth().State.Position.Down, way.Circle.Centre.Down, 2)
	f.expectWayOut("circles until the pilot takes over")
	_ = f.bridge.Release(f.now)
	f.run(200 * millisecond)
	f.stays(f.hold, "released")
}

func reckonsTheWayOut(f *flight) {
	f = f.inGusts()
	way := f.killNodeWith(func(*WayOut) {})
	f.run(10 * time.Second)
	f.autopilot.EstimateInvalid = true
	farthest := f.follow(way, 20*time.Second)
	f.bridge.Tick(f.now) // Two ticks at one instant must not lose the reckoning.
	near(f.t, "distance from the way out", max(farthest, f.follow(way, 20*time.Second)), 0, 20)
	near(f.t, "down", f.autopilot.Truth().State.Position.Down, way.Circle.Centre.Down, 10)
	f.expectWayOut("no setpoint")
	f.run(1200 * millisecond)
	f.stays(f.hold, "given up after 40s without odometry")
}

// The node may send any finite rate, and the last is where the way out starts from.
func fliesTheWayOutAfterWildRates(f *flight) {
	f = f.inGusts()
	way := f.killNodeWith(func(*WayOut) {
		f.plan = func(float64) (command, rates rollout.Command) {
			return rollout.Command{Airspeed: 16}, rollout.Command{Roll: -100}
		}
	})
	f.run(30 * time.Second)
	near(f.t, "distance from the way out", f.follow(way, 10*time.Second), 0, 4)
}

// ignoresWayOut checks that what send gives the bridge leaves it with none.
func ignoresWayOut(send func(*flight, WayOut)) func(*flight) {
	return handsBack(600*millisecond, "gave no escape", func(f *flight) {
		f.offer(func(way WayOut) { send(f, way) })
		f.nodeDead = true
	})
}

func sendUnsound(f *flight, way WayOut) {
	way.Track[1].Position.East = math.NaN()
	before := f.state().DroppedSetpoints
	if f.bridge.SetWayOut(f.now, way) == nil || f.state().DroppedSetpoints != before+1 {
		f.t.Error("it was not dropped and counted")
	}
}

func sendOvertaken(f *flight, way WayOut) {
	way.Age = 100 * millisecond
	_ = f.bridge.SetWayOut(f.now, WayOut{Lack: "the fence is too near"})
	_ = f.bridge.SetWayOut(f.now, way)
}

func sendStale(f *flight, way WayOut) {
	way.Age = 600 * millisecond
	_ = f.bridge.SetWayOut(f.now, way)
}

func sendAsAnother(f *flight, way WayOut) {
	way.Sender = 2
	_ = f.bridge.SetWayOut(f.now, way)
}

func tellsTheLack(f *flight) {
	for _, lack := range []string{"the fence is too near", "", "the ground is too near"} {
		f.offer(func(way WayOut) {
			way.Lack = lack
			_ = f.bridge.SetWayOut(f.now, way)
			_ = f.bridge.SetWayOut(f.now, WayOut{Sender: 2, Lack: "another node's"}) // It must not displace ours.
		})
		if f.expect(f.control, ""); f.state().Lack != lack {
			f.t.Errorf("the lack is %q, want %q", f.state().Lack, lack)
		}
	}
	// One that is not assured is still better than none.
	_ = f.bridge.Release(f.now)
	if f.expectWayOut("released"); f.state().Lack != "" {
		f.t.Errorf("not engaged, but the lack is %q", f.state().Lack)
	}
}

// fliesTheEscapeOfANewerSetpoint loses the way out that has the hand-back.
func fliesTheEscapeOfANewerSetpoint(f *flight) {
	f.offer(func(way WayOut) { _ = f.bridge.SetWayOut(f.now, way) })
	f.amend = withCommands
	f.run(nodePeriod)
	f.nodeDead = true
	f.run(8 * time.Second)
	f.stays(f.hold, "no setpoint")
}

func givesUpAWayOutThatItCannotFollow(f *flight) {
	f.killNodeWith(func(way *WayOut) {
		way.Circle.Radius, way.Track = 5, way.Track[len(way.Track)-1:]
		way.Circle.Centre = f.odometry.Position.Sub(f.odometry.Velocity)
	})
	f.run(20 * time.Second)
	f.stays(f.hold, "did not follow the way out")
}
