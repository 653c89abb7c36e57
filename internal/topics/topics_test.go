package topics_test

import (
	"math"
	"reflect"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/topics"
	"github.com/pimppi/pimppi/pkg/rollout"
)

var (
	now   = time.Unix(1_800_000_000, 0)
	level = topics.Quaternion{W: 1}
)

func odometry(change func(*topics.Odometry)) *topics.Odometry {
	message := topics.Odometry{Header: topics.NewHeader(now), ChildFrameID: "base_link"}
	message.Pose.Pose, message.Twist.Linear = topics.Pose{Position: topics.Vector{X: 1, Y: 2, Z: 3}, Orientation: level}, topics.Vector{X: 10}
	change(&message)
	return &message
}

func in(frame string) topics.Header { return topics.Header{FrameID: frame} }

func convert(t *testing.T, change func(*topics.Odometry)) guidance.Odometry {
	t.Helper()
	input, err := odometry(change).Input(now)
	if err != nil {
		t.Fatal(err)
	}
	return input.(guidance.Odometry)
}

func TestKnownAttitudes(t *testing.T) {
	sin, cos := math.Sincos(math.Pi / 12) // of half of 30 degrees
	for name, test := range map[string]struct {
		orientation topics.Quaternion
		roll, yaw   float64
		velocity    rollout.Vector
	}{
		"east":              {level, 0, math.Pi / 2, rollout.Vector{East: 10}},
		"north, not unit":   {topics.Quaternion{Z: 0.7, W: 0.7}, 0, 0, rollout.Vector{North: 10}},
		"left wing rising":  {topics.Quaternion{X: sin, W: cos}, math.Pi / 6, math.Pi / 2, rollout.Vector{East: 10}},
		"nose down to east": {topics.Quaternion{Y: sin, W: cos}, 0, math.Pi / 2, rollout.Vector{East: 5 * math.Sqrt(3), Down: 5}},
	} {
		got := convert(t, func(o *topics.Odometry) { o.Pose.Orientation = test.orientation })
		miss := math.Abs(got.Roll-test.roll) + math.Abs(got.Yaw-test.yaw) + got.Velocity.Sub(test.velocity).Norm()
		if !(miss < 1e-12) || got.Position != (rollout.Vector{North: 2, East: 1, Down: -3}) {
			t.Errorf("%s: got %+v, want %+v", name, got, test)
		}
	}
}

func TestThereAndBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		within := func(limit float64) float64 { return rapid.Float64Range(-limit, limit).Draw(t, "") }
		roll, pitch, yaw := within(3.1), within(1.5), within(3.1)
		velocity := rollout.Vector{North: within(50), East: within(50), Down: within(50)}

		q := topics.FromAttitude(roll, pitch, yaw)
		gotRoll, gotPitch, gotYaw := q.Attitude()
		gotVelocity := topics.ToNED(q.ToWorld(q.ToBody(topics.FromNED(velocity))))
		miss := math.Abs(gotRoll-roll) + math.Abs(gotPitch-pitch) + math.Abs(gotYaw-yaw) + gotVelocity.Sub(velocity).Norm()
		if !(miss < 1e-9) {
			t.Fatalf("came back as %g, %g, %g and %+v", gotRoll, gotPitch, gotYaw, gotVelocity)
		}
	})
}

func TestAgeComesOnlyFromOurOwnClock(t *testing.T) {
	for stamp, want := range map[time.Time]time.Duration{
		now.Add(-3 * time.Second): 3 * time.Second, now.Add(time.Second): 0, time.Unix(0, 0): 0, time.Unix(125, 0): 0,
	} {
		if got := convert(t, func(o *topics.Odometry) { o.Stamp = topics.NewTime(stamp) }).Age; got != want {
			t.Errorf("the stamp %v gives the age %v, want %v", stamp, got, want)
		}
	}
}

func TestRisingStampsFollowOnlyAClockThatWasSetBack(t *testing.T) {
	var stamps topics.Rising
	if first := stamps.Next(now); !stamps.Next(now.Add(-30 * time.Millisecond)).After(first) {
		t.Error("a stamp went back")
	}
	if set := now.Add(-time.Minute); !stamps.Next(set).Equal(set) {
		t.Error("the stamps did not follow the clock")
	}
}

func TestRefusals(t *testing.T) {
	for want, message := range map[string]topics.Input{
		`odometry: the frame is "odom"`:    odometry(func(o *topics.Odometry) { o.FrameID = "odom" }),
		`child frame is "map"`:             odometry(func(o *topics.Odometry) { o.ChildFrameID = "map" }),
		`child frame is "a/base_link_frd"`: odometry(func(o *topics.Odometry) { o.ChildFrameID = "a/base_link_frd" }),
		"length 0":                         odometry(func(o *topics.Odometry) { o.Pose.Orientation.W = 0 }),
		"orientation is not finite":        odometry(func(o *topics.Odometry) { o.Pose.Orientation.X = math.NaN() }),
		"angular velocity is not finite":   odometry(func(o *topics.Odometry) { o.Twist.Angular.Y = math.Inf(1) }),
		`goal: the frame is ""`:            &topics.PoseStamped{Pose: topics.Pose{Orientation: level}},
		"goal: the orientation":            &topics.PoseStamped{Header: in("map")},
		"path: waypoint 2: the frame":      &topics.Path{Header: in("map"), Poses: []topics.PoseStamped{{}, {Header: in("odom")}}},
		"path: waypoint 1: the frame":      &topics.Path{Poses: []topics.PoseStamped{{}}},
		"fence: the frame":                 &topics.Fence{HasFloor: true},
		"obstacles: the frame":             &topics.ObstacleArray{Header: in("base_link")},
		"air data: the frame":              &topics.AirData{Header: in("base_link"), HasWind: true},
	} {
		if input, err := message.Input(now); input != nil || err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v and the error %v, want one with %q", input, err, want)
		}
	}
}

func TestAGoalOnTheGroundKeepsTheHeight(t *testing.T) {
	for z, want := range map[float64]bool{0: true, -1e-14: true, 80: false, -5: false} {
		input, err := topics.NewPoint(now, rollout.Vector{East: 5, Down: -z}).Input(now)
		if err != nil || input != (guidance.Goal{Position: rollout.Vector{East: 5, Down: -z}, KeepHeight: want}) {
			t.Errorf("z = %g gives %+v and %v", z, input, err)
		}
	}
}

func TestConversions(t *testing.T) {
	at := func(z float64) topics.PoseStamped {
		return topics.PoseStamped{Pose: topics.Pose{Position: topics.Vector{X: 1, Y: 2, Z: z}}}
	}
	point := func(down float64) rollout.Vector { return rollout.Vector{North: 2, East: 1, Down: down} }
	fence := rollout.NewFence(rollout.Zone{Polygon: []rollout.Vector{point(0)}}, rollout.Zone{Centre: point(0), Radius: 5, Exclude: true})
	fence.Heights.Max = 120
	for _, test := range []struct {
		message topics.Input
		want    guidance.Input
	}{
		{&topics.Path{Header: in("map"), Poses: []topics.PoseStamped{at(0), at(50)}}, guidance.Path{Waypoints: []rollout.Vector{point(0), point(-50)}, Heightless: 1}},
		{&topics.Path{Header: in("map"), Poses: []topics.PoseStamped{at(50), at(0), at(0)}}, guidance.Path{Waypoints: []rollout.Vector{point(-50), point(-50), point(-50)}}},
		{&topics.Path{Header: in("map"), Poses: []topics.PoseStamped{at(0)}}, guidance.Path{Waypoints: []rollout.Vector{point(0)}, KeepHeight: true}},
		{&topics.Path{}, guidance.Path{Waypoints: []rollout.Vector{}}},
		{&topics.Fence{Floor: 7}, guidance.Fence{}},
		{&topics.Fence{Header: in("map"), Floor: 7, HasCeiling: true, Ceiling: 120, Zones: []topics.Zone{
			{Polygon: []topics.Vector{at(9).Position}}, {Centre: at(9).Position, Radius: 5, Exclude: true},
		}}, guidance.Fence{Fence: fence}},
		{&topics.AirData{TrueAirspeed: 16, TurnGain: 0.8}, guidance.AirData{Airspeed: 16, TurnGain: 0.8}},
	} {
		if got, err := test.message.Input(now); err != nil || !reflect.DeepEqual(got, test.want) {
			t.Errorf("%+v gives %+v and %v, want %+v", test.message, got, err, test.want)
		}
	}
}

func TestOrigin(t *testing.T) {
	origin, home, err := topics.Origin{Latitude: 47, Longitude: 8, Altitude: 500, HasHome: true, Home: topics.Vector{X: 1, Z: 3}}.Place()
	if err != nil || origin.Latitude != 47 || origin.Altitude != 500 || *home != (rollout.Vector{East: 1, Down: -3}) {
		t.Errorf("got %+v, %v and %v", origin, home, err)
	}
	for want, message := range map[string]topics.Origin{
		"are 0": {}, "swapped": {Latitude: 151, Longitude: -27}, "home": {Latitude: 47, HasHome: true, Home: topics.Vector{Z: math.NaN()}},
	} {
		if _, _, err := message.Place(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v gives the error %v, want one with %q", message, err, want)
		}
	}
}

func TestAircraftGetFramesOfTheirOwn(t *testing.T) {
	for given, want := range map[[2]string]string{
		{"/", ""}: "base_link", {"/", "/body"}: "body", {"/a/b", "body"}: "a/b/body", {"/uav1", "uav1/base_link"}: "uav1/base_link",
	} {
		if got := topics.AircraftFrame(given[0], given[1]); got != want {
			t.Errorf("%q gives %q, want %q", given, got, want)
		}
	}
}
