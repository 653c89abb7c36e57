package fit

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/pimppi/pimppi/internal/bridge/loops"
	"github.com/pimppi/pimppi/internal/bridge/mavlink/firmware"
	"github.com/pimppi/pimppi/internal/bridge/wire"
	"github.com/pimppi/pimppi/internal/sim/plant"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const cruise = 17 // m/s

// sortie is an autopilot's own flight, over legs of random course and height, as a ground station logs it.
type sortie struct {
	airframe plant.Airframe
	seed     uint64
	seconds  float64
	hertz    int // of every stream; it divides 100
	gust     float64
	px4      bool
	straight bool
	// keep, if not nil, may change a message, or drop it.
	keep func(seconds float64, m message.Message) bool
}

func usualSortie() sortie {
	return sortie{airframe: plant.SmallUAV(), seed: 1, seconds: 100, hertz: 10, gust: 0.2}
}

// drawAirframe has lags from half to over twice the foam aircraft's, and less thrust.
func drawAirframe(seed uint64) plant.Airframe {
	random, frame := rand.New(rand.NewPCG(seed, 7)), plant.SmallUAV()
	between := func(least, most int) time.Duration {
		return time.Duration(least+5*random.IntN((most-least)/5+1)) * time.Millisecond
	}
	frame.Delay, frame.RollLag, frame.PitchLag = between(20, 250), between(150, 700), between(150, 600)
	frame.Slip, frame.MaxThrust = 0.3*random.Float64(), 7+2*random.Float64()
	return frame
}

// pathLag is the attitude's lag, and the time that the wing takes to bend the path after it.
func pathLag(a plant.Airframe) float64 {
	return a.PitchLag.Seconds() + 2*a.Mass/(a.AirDensity*cruise*a.WingArea*a.LiftSlope)
}

func (s sortie) log() (file []byte) {
	const step = 10 * time.Millisecond
	random, codec, wind := rand.New(rand.NewPCG(s.seed, 1)), wire.NewCodec(nil), rollout.Vector{North: -3, East: 2}
	body := plant.NewBody(s.airframe, rollout.State{Position: rollout.Vector{Down: -200}, Flown: rollout.Command{Airspeed: cruise}}, plant.NewWind(wind, s.gust, s.seed))
	var course, nextLeg, arrival, demand, height = 0.0, 0.0, 0.0, loops.Demand{}, 200.0
	for i := range int(s.seconds / step.Seconds()) {
		now, state := float64(i)*step.Seconds(), body.State()
		if now >= nextLeg && !s.straight {
			nextLeg, course, height = now+8+10*random.Float64(), state.Yaw+5*(random.Float64()-0.5), 200+100*(random.Float64()-0.5)
		}
		// Like the real ones, it slews its demands.
		path := projection.Range{Min: -0.3, Max: 0.22}.Clamp((height + state.Position.Down) / 3 / cruise)
		demand.Roll += projection.Symmetric(1.5 * step.Seconds()).Clamp(projection.Symmetric(0.6).Clamp(math.Remainder(course-state.Yaw, 2*math.Pi)) - demand.Roll)
		demand.Pitch += projection.Symmetric(0.25 * step.Seconds()).Clamp(path + 0.02 - demand.Pitch)
		demand.Thrust = projection.Range{Max: 1}.Clamp(0.6 + 2*demand.Pitch + 0.2*(cruise-state.Flown.Airspeed))
		var sent []message.Message
		if i%(100/s.hertz) == 0 {
			sent = s.report(uint32(60_000+10*i), body, demand, wind, random)
		}
		// A radio holds each burst up by a time of its own, sends one frame after another, and loses some.
		arrival = max(arrival, now+0.08*random.Float64()*min(float64(len(sent)), 1))
		for _, m := range sent {
			if arrival += 0.003; random.Float64() > 0.02 && (s.keep == nil || s.keep(now, m)) {
				file = append(binary.BigEndian.AppendUint64(file, uint64(1.7e15+1e6*arrival)), codec.Encode(1, 1, m, time.Time{})...)
			}
		}
		body.Step(step, demand)
	}
	return file
}

func (s sortie) report(boot uint32, body *plant.Body, demand loops.Demand, wind rollout.Vector, random *rand.Rand) []message.Message {
	noisy := func(value, noise float64) float32 { return float32(value + noise*random.NormFloat64()) }
	state, v := body.State(), body.Velocity().Scale(100)
	heartbeat := &common.MessageHeartbeat{Type: common.MAV_TYPE_FIXED_WING, Autopilot: common.MAV_AUTOPILOT_ARDUPILOTMEGA, CustomMode: 10}
	own := []message.Message{
		&common.MessageNavControllerOutput{NavRoll: float32(demand.Roll / degree), NavPitch: float32(demand.Pitch / degree)},
		&ardupilotmega.MessageWind{Direction: float32(math.Atan2(-wind.East, -wind.North) / degree), Speed: float32(wind.Norm())},
	}
	if s.px4 {
		heartbeat.Autopilot, heartbeat.CustomMode = common.MAV_AUTOPILOT_PX4, 0x04040000
		own = []message.Message{
			&common.MessageAttitudeTarget{TimeBootMs: boot, Q: firmware.Quaternion(demand.Roll, demand.Pitch, state.Yaw)},
			&common.MessageNavControllerOutput{}, &common.MessageWindCov{WindX: float32(wind.North), WindY: float32(wind.East)},
		}
	}
	return append(append([]message.Message{
		&common.MessageAttitude{TimeBootMs: boot, Roll: noisy(state.Flown.Roll, 0.003), Pitch: noisy(body.Measured().Pitch, 0.003), Yaw: noisy(state.Yaw, 0.005)},
	}, own...),
		&common.MessageVfrHud{Airspeed: noisy(state.Flown.Airspeed, 0.2), Throttle: uint16(math.Round(100 * demand.Thrust))},
		&common.MessageGlobalPositionInt{
			TimeBootMs: boot, RelativeAlt: int32(-1000 * state.Position.Down), Vx: int16(noisy(v.North, 3)), Vy: int16(noisy(v.East, 3)), Vz: int16(noisy(v.Down, 3)),
		}, heartbeat)
}
