package mission

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/rollout"
)

func TestItemsAreCarriedOutInTheirOrder(t *testing.T) {
	r := newRig(t, "", do(22), do(178, 0, 19), waypoint(500, 0), drop, waypoint(500, 500), do(177, 3, 1), do(400, 1), do(178, 0, 40), waypoint(0, 500), do(20))
	if r.untilSaid("3 reached"); math.Abs(r.Velocity.Norm()-19) > 0.01 {
		t.Errorf("it flies at %g m/s", r.Velocity.Norm())
	}
	r.finish("2 done; 3 reached; 4 sent; > 183 7; 5 reached; 6 done; 3 reached; 4 sent; > 183 7; 5 reached; 6 done; " +
		"8 done 40 m/s is outside the limits, so flying at 28; 9 reached; 10 done")
	if r.order.Task != GoHome || r.order.Airspeed != 22 {
		t.Errorf("the last order is %+v", r.order)
	}
}

func TestCommandsWaitForTheirTimeAndTheirDistance(t *testing.T) {
	r := newRig(t, "", waypoint(100, 0), do(112, 10), drop, do(114, 300), do(178, 0, 19), drop, do(112, 60), drop, waypoint(1100, 0))
	if r.untilSaid("3 sent"); r.order.Airspeed != 22 {
		t.Errorf("the speed is %g before its time", r.order.Airspeed)
	}
	r.finish("1 reached; 2 done; 3 sent; > 183 7; 4 done; 5 done; 6 sent; > 183 7; 9 reached; 7 not sent the leg ended first; 8 not sent the leg ended first")
	if math.Abs(r.sent[3].North-320) > 6 || math.Abs(r.sent[6].North-800) > 6 || math.Abs(r.Velocity.Norm()-19) > 0.01 {
		t.Errorf("sent at %+v, and flying at %g m/s", r.sent, r.Velocity.Norm())
	}
}

func TestAWaypointIsLeftAtItsAcceptanceRadiusButNotOnPX4(t *testing.T) {
	for firmware, want := range map[string]float64{geo.ArduPlane: 420, geo.PX4: 500} {
		r := newRig(t, firmware, over(do(16, 0, 80), 500, 0, 100), cameraOff, waypoint(500, 500))
		if r.untilSaid("2 sent"); math.Abs(r.sent[2].North-want) > 5 {
			t.Errorf("%s left it at %+v", firmware, r.sent[2])
		}
	}
}

func TestLoiters(t *testing.T) {
	centre := rollout.Vector{North: 1000}
	for name, test := range map[string]struct {
		firmware           string
		item               geo.Item
		radius, from, upTo float64 // the last two in laps, to the right
	}{
		"turns":              {"", over(do(18, 2, 0, 200), 1000, 0, 100), 200, 2, 3},
		"turns to the left":  {"", over(do(18, 1, 0, -150), 1000, 0, 100), 150, -2, -1},
		"time":               {"", over(do(19, 90, 0, 200), 1000, 0, 100), 200, 1.57, 2.57},
		"time, on ArduPlane": {geo.ArduPlane, over(do(19, 90, 0, -200), 1000, 0, 100), 120, -3.63, -2.6},
		"time, on PX4":       {geo.PX4, over(do(19, 90, 0, 200), 1000, 0, 100), 200, 1.55, 1.6},
		"PX4's waypoint":     {geo.PX4, over(do(16, 30), 1000, 0, 100), 120, 0.85, 1.9},
		"to a height":        {"", over(do(31, 0, 150), 1000, 0, 400), 150, 1, 3},
	} {
		r := newRig(t, test.firmware, test.item, waypoint(1000, 2000))
		r.until(func() bool { return r.order.Task == Loiter })
		laps, last, velocity := 0.0, r.Position, r.Velocity
		r.until(func() bool {
			laps, last = laps+math.Remainder(bearing(r.Position.Sub(centre))-bearing(last.Sub(centre)), 2*math.Pi)/(2*math.Pi), r.Position
			if len(r.said) == 0 {
				velocity = r.Velocity
			}
			return len(r.said) > 0
		})
		aligned := between(bearing(velocity), bearing(rollout.Vector{North: 1000, East: 2000}.Sub(r.Position))) < 0.5
		if laps < test.from || laps > test.upTo || math.Abs(apart(r.Position, centre)-test.radius) > 5 ||
			math.Abs(r.Position.Down+test.item.Position.Altitude) > heightReached || !aligned && test.firmware != geo.PX4 {
			t.Errorf("%s: it left after %g laps, at %+v, with the velocity %+v", name, laps, r.Position, r.Velocity)
		}
	}
}

func TestZerosTakeThePlaceAndTheHeightOfTheItemBefore(t *testing.T) {
	here := do(17)
	here.Position.Altitude = 150
	for _, test := range []struct {
		firmware string
		item     geo.Item
		want     rollout.Vector
	}{
		{"", here, rollout.Vector{North: 300, Down: -150}},
		{"", do(17), rollout.Vector{North: 300, Down: -100}},
		{geo.ArduPlane, over(do(17), 900, 0, 0), rollout.Vector{North: 900, Down: -100}},
		{geo.PX4, over(do(17), 900, 0, 0), rollout.Vector{North: 900}},
	} {
		r := newRig(t, test.firmware, waypoint(300, 0), test.item)
		if r.finish("1 reached; 2 reached"); r.order.Circle.Centre.Sub(test.want).Norm() > 0.01 {
			t.Errorf("%s circles %+v for %+v", test.firmware, r.order.Circle.Centre, test.item)
		}
	}
}

func TestOnlyArduPlaneReturnsAfterItsLastItem(t *testing.T) {
	for firmware, want := range map[string]Task{"": Wait, geo.PX4: Wait, geo.ArduPlane: GoHome} {
		r := newRig(t, firmware, waypoint(300, 0))
		if r.finish("1 reached"); r.order.Task != want {
			t.Errorf("%q ends with %+v", firmware, r.order)
		}
	}
}

func TestALandingIsLeftToTheAutopilotAndTheMissionGoesOnAfterIt(t *testing.T) {
	r := newRig(t, "", waypoint(900, 0), do(189), over(do(16), 400, 0, 40), over(do(21), 0, 0, 0), do(22), waypoint(0, 700))
	r.finish("1 reached; 2 left to the autopilot it is the landing, so switch to AUTO to land")
	if r.Progress().Current.Index != 1 || r.order.Circle.Centre.Sub(rollout.Vector{North: 400, Down: -100}).Norm() > 0.01 {
		t.Errorf("it waits at %+v, with %+v", r.order.Circle.Centre, r.Progress().Current)
	}
	r.Seek(5, true)
	r.said = nil
	r.finish("6 reached")
}

func TestADropIsWithheldWhereItsWaypointIsSkipped(t *testing.T) {
	r := newRig(t, "", waypoint(900, 0), drop, do(205), waypoint(0, 700))
	r.walls = func(at rollout.Vector) bool { return at.North > 800 }
	r.finish("1 skipped it is barred; 2 not sent its waypoint was skipped; 3 sent; > 205 0; 4 reached")
}

func TestABarredWaypointIsListedBeforeItsTurnAndOnlyWhileItIsBarred(t *testing.T) {
	r := newRig(t, "", waypoint(300, 0), waypoint(900, 0), waypoint(0, 700))
	for _, wall := range []float64{800, 1000, 800} {
		r.walls, r.WorldChanged = func(at rollout.Vector) bool { return at.North > wall }, true
		r.step()
		if item, left, skipped := r.Left(); item != 1 || left+len(skipped) != 3 || (len(skipped) == 1) != (wall < 900) {
			t.Errorf("with a wall at %g m it flies to %d of %d, and skips %v", wall, item, left, skipped)
		}
	}
	r.finish("1 reached; 2 skipped it is barred; 3 reached")
	if _, _, skipped := r.Left(); !slices.Equal(skipped, []Skip{{2, "it is barred"}}) {
		t.Errorf("it has skipped %v", skipped)
	}
}

func TestACircuitOfBarredWaypointsEnds(t *testing.T) {
	r := newRig(t, "", waypoint(900, 0), waypoint(900, 500), do(177, 1, -1))
	r.walls = func(at rollout.Vector) bool { return at.North > 800 }
	if r.until(func() bool { return r.order.Task == Wait }); r.Notice() != "no waypoint of the mission can be reached" {
		t.Errorf("it says %q", r.Notice())
	}
}

func TestACircuitGoesOnForEver(t *testing.T) {
	var circuit []geo.Item
	for i := range 40 {
		circuit = append(circuit, waypoint(10, 5*float64(i)))
	}
	r := newRig(t, "", append(circuit, do(177, 1, -1))...)
	r.until(func() bool { return len(r.said) > 4000 })
	if _, left, _ := r.Left(); left == 0 || r.Progress().Finished {
		t.Errorf("it ends after %d events", len(r.said))
	}
}

func twoLines() []geo.Item {
	return []geo.Item{waypoint(300, 0), cameraOn, waypoint(1300, 0), cameraOff, waypoint(1300, 60), cameraOn, waypoint(300, 60), cameraOff}
}

func TestALineStraightAheadNeedsNoTurn(t *testing.T) {
	for _, east := range []float64{0, 0.3, 2, 10} {
		r := newRig(t, "", waypoint(300, east), cameraOn, waypoint(1300, east))
		r.until(func() bool {
			if r.Position.East < -1 || r.Position.East > east+1 {
				t.Fatalf("for a line %g m aside it goes by %+v", east, r.Position)
			}
			return len(r.said) > 0
		})
	}
}

func TestALinkBetweenLinesIsATurnEvenWithTheCameraOn(t *testing.T) {
	r := newRig(t, "", waypoint(300, 0), cameraOn, waypoint(1300, 0), waypoint(1300, 60), waypoint(300, 60), waypoint(300, 900))
	var lines []int
	r.until(func() bool {
		if stage := r.Progress().Stage; stage.OnLine {
			lines = slices.Compact(append(lines, stage.Item))
		}
		return r.Progress().Finished
	})
	if !slices.Equal(lines, []int{3, 5, 6}) {
		t.Errorf("the lines lead to %v", lines)
	}
}

func TestATurnKeepsClearOfAWall(t *testing.T) {
	for _, side := range []float64{-1, 1} {
		r := newRig(t, "", twoLines()...)
		r.walls = func(at rollout.Vector) bool { return side*(at.East-30) > 45 }
		r.until(func() bool {
			if r.walls(r.Position) {
				t.Fatalf("it is at %+v", r.Position)
			}
			return len(r.said) > 0 && r.said[len(r.said)-1] == "> 206 25" && r.Position.East > 50
		})
		if between(bearing(r.Velocity), math.Pi) > 0.01 || len(r.said) != 9 {
			t.Errorf("the second line begins with the velocity %+v, after %q", r.Velocity, r.said)
		}
	}
}

func TestAStretchThatWasLeftIsFlownAgainUnlessItIsBlocked(t *testing.T) {
	for blocked, want := range map[bool]string{
		false: "3 left the line from 400 to 600 m along it, which is flown again; > 206 0; > 206 25; 3 reached",
		true:  "3 left the line from 400 to 600 m along it, which stays unflown; 3 reached",
	} {
		r := newRig(t, "", twoLines()[:3]...)
		r.until(func() bool { return r.Position.North > 690 })
		r.Position.North = 700
		r.step()
		r.push(rollout.Vector{East: 40})
		r.until(func() bool { return r.Position.North > 890 })
		r.Position.North = 900
		r.step()
		r.push(rollout.Vector{East: -40})
		r.said, r.walls = nil, func(at rollout.Vector) bool { return blocked && at.North < 1100 }
		if r.finish(want); !blocked && apart(r.sent[2], rollout.Vector{North: 700}) > 5 {
			t.Errorf("the camera started again at %+v", r.sent[2])
		}
	}
}

func TestAfterATakeoverTheLineIsJoinedWhereItWasLeft(t *testing.T) {
	r := newRig(t, "", twoLines()[:3]...)
	r.until(func() bool { return r.Position.North > 700 })
	r.Elapsed, r.said = 0, nil
	r.step()
	r.Position = rollout.Vector{North: 1500, East: 300, Down: -100}
	if r.step(); len(r.said) > 0 {
		t.Errorf("while the pilot flies, it says %q", r.said)
	}
	r.Elapsed = tick
	if r.finish("> 206 0; > 206 25; 3 reached"); apart(r.sent[2], rollout.Vector{North: 700}) > 10 {
		t.Errorf("the camera started again at %+v", r.sent[2])
	}
}

func TestItGoesOnFromTheAutopilotsItemWithItsSpeedAndCamera(t *testing.T) {
	r := newRig(t, "", do(178, 0, 19), waypoint(300, 0), drop, cameraOn, waypoint(1300, 0), do(177, 2, 1))
	r.Elapsed, r.Position = 0, rollout.Vector{North: 800, East: 2, Down: -100}
	for _, index := range []int{1, 4, 1, 4} { // It is on the second lap.
		r.Seek(index, true)
		r.step()
	}
	r.Elapsed = tick
	if r.finish("> 206 25; 5 reached; 6 done"); math.Abs(r.Velocity.Norm()-19) > 0.01 || r.sent[4].North != 800 {
		t.Errorf("it flies at %g m/s, and sent at %+v", r.Velocity.Norm(), r.sent)
	}
}

func TestANewOriginDoesNotStartItAgain(t *testing.T) {
	r := newRig(t, "", twoLines()...)
	r.until(func() bool { return r.Position.East > 50 && r.Position.North < 900 })
	moved := geo.Origin{Position: origin.Global(rollout.Vector{North: 5000})}
	r.Move(placed(t, "", moved, twoLines()), "")
	r.Position, r.said = moved.Local(origin.Global(r.Position)), nil
	r.finish("> 206 25; 7 reached; 8 sent; > 206 0")
}

func TestNoCommandIsLostInABurst(t *testing.T) {
	r := newRig(t, "", append(slices.Repeat([]geo.Item{drop}, 150), waypoint(900, 0))...)
	r.until(func() bool {
		if len(r.outbox.Commands(r.Now)) > mostCommands {
			t.Fatal("a message holds too many")
		}
		return r.Progress().Finished
	})
	if len(r.sent) != 150 {
		t.Errorf("%d were sent", len(r.sent))
	}
}

// Whatever the items, what is listed as not flown is not flown, all the rest is, and only payload commands are sent.
func TestTheListOfWhatIsNotFlownIsTrue(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		items := []geo.Item{waypoint(100, 0)}
		count := rapid.IntRange(1, 7).Draw(t, "count")
		for range count {
			north, east := float64(rapid.IntRange(-2, 2).Draw(t, ""))*100, float64(rapid.IntRange(-2, 2).Draw(t, ""))*100
			items = append(items, rapid.SampledFrom([]geo.Item{
				waypoint(north, east), waypoint(east, north), do(16), over(do(19, 1), north, east, 100), do(17), do(20), do(21), do(22), do(189), do(93, 1),
				do(177, float64(rapid.IntRange(1, count).Draw(t, "")), 1), do(178, 0, 20), do(178, 1, 20), do(205), cameraOff, do(400, 1), do(176), do(185), do(208, 2),
			}).Draw(t, "item"))
		}
		r := newRig(t, rapid.SampledFrom([]string{"", geo.ArduPlane, geo.PX4}).Draw(t, "firmware"), items...)
		r.until(func() bool { return r.Progress().Finished })
		for _, step := range r.steps {
			flown := slices.ContainsFunc(r.said, func(said string) bool {
				return strings.HasPrefix(said, fmt.Sprint(step.Item.Number, " ")) && !strings.Contains(said, string(HandOver))
			})
			if _, sent := r.sent[step.Item.Number]; flown == (step.Omitted != "") || sent && !geo.IsPayload(step.Item.Command) {
				t.Fatalf("item %d is listed as %q, and it said %q", step.Item.Number, step.Omitted, r.said)
			}
		}
	})
}

func TestThePartOfALineThatIsNotBarredIsFlown(t *testing.T) {
	r := newRig(t, "", twoLines()...)
	r.walls = func(at rollout.Vector) bool { return at.North > 1205 }
	r.finish("1 reached; 2 sent; > 206 25; 3 left the line from 721 to 1000 m along it, which stays unflown; 3 skipped it is barred; 4 sent; > 206 0; " +
		"5 skipped it is barred; 6 sent; > 206 25; 7 left the line from 0 to 457 m along it, which stays unflown; 7 reached; 8 sent; > 206 0")
	if apart(r.sent[4], rollout.Vector{North: 1021}) > 6 || apart(r.sent[6], rollout.Vector{North: 843, East: 60}) > 6 {
		t.Errorf("the camera was worked at %+v", r.sent)
	}
}

func TestALineWithNoRoomIsGivenUpAtOnceAndWhole(t *testing.T) {
	r := newRig(t, "", waypoint(300, 0), cameraOn, waypoint(300, 1000), cameraOff)
	r.walls = func(at rollout.Vector) bool { return at.East > 100 }
	if r.untilSaid("3 left the line from 0 to 1000 m along it, which stays unflown"); r.Now > 15*time.Second {
		t.Errorf("it took %v", r.Now)
	}
}

func TestAJumpStraightBackMakesRealPasses(t *testing.T) {
	for name, lap := range map[string][]geo.Item{
		"one waypoint":           {waypoint(400, 0), drop},
		"with a wide acceptance": {over(do(16, 0, 80), 400, 0, 100), drop},
		"two in one place":       {waypoint(400, 0), drop, waypoint(400, 3)},
		"a loiter of no time":    {over(do(19), 400, 0, 100), drop},
	} {
		r := newRig(t, "", append(lap, do(177, 1, 3))...)
		var last time.Duration
		var drops uint64
		r.until(func() bool {
			if r.seen > drops {
				if drops > 0 && r.Now-last < 10*time.Second || apart(r.Position, rollout.Vector{North: 400}) > 125 {
					t.Errorf("%s: a drop after %v, at %+v", name, r.Now-last, r.Position)
				}
				drops, last = r.seen, r.Now
			}
			return r.Progress().Finished
		})
		if drops != 4 {
			t.Errorf("%s: it said %q", name, r.said)
		}
	}
}

func TestAJumpStraightBackWithNoRoomDropsNothingMore(t *testing.T) {
	r := newRig(t, "", waypoint(400, 0), drop, do(177, 1, -1))
	r.walls = func(at rollout.Vector) bool { return math.Abs(at.East) > 20 }
	if r.until(func() bool { return r.Progress().Finished }); r.seen != 1 {
		t.Errorf("it said %q", r.said)
	}
}

func TestAJumpRoundACommandAloneSendsItOnce(t *testing.T) {
	newRig(t, "", drop, do(177, 1, 2), waypoint(400, 0)).finish("1 sent; 2 done; 2 done; 2 done; > 183 7; 3 reached")
}

func TestATagAndAWaypointWithNoPositionAreDone(t *testing.T) {
	newRig(t, "", waypoint(300, 0), do(16), do(600, 7), waypoint(900, 0)).
		finish("1 reached; 2 done it has no position, so it is reached at once, where the aircraft is; 3 done; 4 reached")
}

func TestALoiterThatIsFlownSlowerSaysSo(t *testing.T) {
	r := newRig(t, "", do(178, 0, 28), over(do(17, 0, 0, 90), 600, 0, 100))
	if r.until(func() bool { return r.order.Task == Loiter }); !strings.Contains(r.Notice(), "too tight for 28 m/s in this wind, so flying at 24.") {
		t.Errorf("it says %q", r.Notice())
	}
}
