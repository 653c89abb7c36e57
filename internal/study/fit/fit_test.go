package fit

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/onboard"
	"github.com/pimppi/pimppi/internal/record/bag"
	"github.com/pimppi/pimppi/internal/sim"
	"github.com/pimppi/pimppi/internal/testkit/testenv"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

func fitFile(t *testing.T, path string, inUse *onboard.Values) (*Result, error) {
	t.Helper()
	flight, err := Read(t.Context(), path)
	if err != nil {
		return nil, err
	}
	return flight.Fit(path, &inUse.Settings)
}

func mustFit(t *testing.T, path string) *Result {
	t.Helper()
	result, err := fitFile(t, path, onboard.Table.New())
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func save(t *testing.T, log []byte) string { return testenv.File(t, "flight.tlog", string(log)) }

func (r *Result) estimate(name string) Estimate {
	return r.Estimates[slices.IndexFunc(r.Estimates, func(e Estimate) bool { return e.Name == "model."+name })]
}

func near(e Estimate, truth float64) bool {
	return e.Told && math.Abs(e.Value-truth) <= max(0.15*math.Abs(truth), 0.03)
}

func wantNear(t *testing.T, result *Result, truths map[string]float64) {
	t.Helper()
	for name, truth := range truths {
		if e := result.estimate(name); !near(e, truth) {
			t.Errorf("%s is %.3f, and was found as %s: %s", name, truth, e.Found(), e.Note)
		}
	}
}

func wantUntold(t *testing.T, result *Result, name, cause string) {
	t.Helper()
	if e := result.estimate(name); e.Told || !strings.Contains(e.Note, cause) {
		t.Errorf("%s: %s, %q; want the cause %q", name, e.Found(), e.Note, cause)
	}
}

// score counts, for one parameter, the logs that told it, and of those the near ones and the ones whose range held it.
type score struct {
	told, near, covered int
	worst               float64
}

type scores map[string]*score

func (s scores) add(result *Result, truths map[string]float64) {
	for name, truth := range truths {
		if s[name] == nil {
			s[name] = &score{}
		}
		if e, count := result.estimate(name), s[name]; e.Told {
			count.told, count.worst = count.told+1, max(count.worst, math.Abs(e.Value-truth))
			if near(e, truth) {
				count.near++
			}
			if math.Abs(e.Value-truth) <= e.Doubt {
				count.covered++
			}
		}
	}
}

func (s scores) log(t *testing.T, what string) {
	for _, name := range slices.Sorted(maps.Keys(s)) {
		t.Logf("%s: %-10s told by %d, near in %d, within its range in %d, at worst %.3f off", what, name, s[name].told, s[name].near, s[name].covered, s[name].worst)
	}
}

// aircraftToFly is few, unless PIMPPI_FIT_AIRCRAFT asks for the manual's figures.
func aircraftToFly() (count int, surveying bool) {
	count, err := strconv.Atoi(os.Getenv("PIMPPI_FIT_AIRCRAFT"))
	return max(count, 2), err == nil
}

func TestRecoversAircraftFromTelemetry(t *testing.T) {
	count, surveying := aircraftToFly()
	type condition struct {
		hertz int
		gust  float64
	}
	conditions := []condition{{10, 0.2}}
	if surveying {
		conditions = append(conditions, condition{10, 1}, condition{4, 0.2}, condition{2, 0.2})
	}
	for _, c := range conditions {
		all := scores{}
		for seed := range uint64(count) {
			frame := drawAirframe(seed)
			result := mustFit(t, save(t, sortie{airframe: frame, seed: seed, seconds: 400, hertz: c.hertz, gust: c.gust, px4: seed%2 == 1}.log()))
			least, most := frame.ClimbRange(cruise)
			truths := map[string]float64{
				"delay": frame.Delay.Seconds(), "lag.roll": frame.RollLag.Seconds(), "lag.pitch": pathLag(frame), "turn_gain": 1 - frame.Slip,
				"climb.max": most, "climb.min": least,
			}
			if all.add(result, truths); !surveying {
				wantNear(t, result, truths)
			}
			wantUntold(t, result, "lag.airspeed", "fit a bag")
		}
		all.log(t, fmt.Sprintf("%d Hz, gusts of %g m/s", c.hertz, c.gust))
	}
}

func record(t *testing.T, text string, change func(*sim.Scenario)) string {
	t.Helper()
	scenario, err := sim.Parse("s.yaml", text+"\nplant: aircraft\nparams: {samples: 32, threads: 1, limits.roll.max: 0.5}", func(*onboard.Values) error { return nil })
	if err != nil {
		t.Fatal(err)
	}
	change(scenario)
	folder := filepath.Join(t.TempDir(), "bag")
	recorder, err := bag.Record(folder, scenario.Params, bag.Options{Wait: true})
	if err != nil {
		t.Fatal(err)
	}
	if _, _, err := scenario.Fly(t.Context(), func() {}, recorder.Tap); err != nil {
		t.Fatal(err)
	}
	if err := recorder.Close(); err != nil {
		t.Fatal(err)
	}
	return folder
}

func TestRecoversAircraftFromBags(t *testing.T) {
	count, surveying := aircraftToFly()
	all := scores{}
	for seed := range uint64(count) {
		frame := drawAirframe(seed)
		result := mustFit(t, record(t, "start: {down: -100}\ngoal: {north: -300, east: 200, down: -140}\nduration: 60", func(s *sim.Scenario) { s.Airframe = frame }))
		const held = 0.01 // s: half the period of the inner loops
		truths := map[string]float64{"delay": frame.Delay.Seconds() + held, "lag.roll": frame.RollLag.Seconds(), "lag.pitch": pathLag(frame), "turn_gain": 1 - frame.Slip}
		if all.add(result, truths); !surveying {
			wantNear(t, result, truths)
		}
	}
	all.log(t, "bags")
}

func TestABagShowsAClimbThatCannotBeHeld(t *testing.T) {
	var most float64
	result := mustFit(t, record(t, "start: {down: -100}\ngoal: {north: 2000, east: 0, down: -500}\nduration: 60", func(s *sim.Scenario) {
		s.Airframe.MaxThrust = 6
		_, most = s.Airframe.ClimbRange(15)
	}))
	e := result.estimate("climb.max")
	if !e.Told || *e.setting > most+0.03 || *e.setting < most/3 {
		t.Errorf("%s, %s; the aircraft gives %.3f", e.Found(), e.Note, most)
	}
	wantUntold(t, result, "climb.min", "fit a telemetry log")
}

// The airspeed of a real airframe has no one lag to compare with, so this aircraft is the planner's own model.
func TestRecoversEachLagOfTheModelButOnlyWhileEngaged(t *testing.T) {
	const step, delay = 0.02, 0.16
	model := rollout.Model{Lag: rollout.Command{Airspeed: 1.2, Roll: 0.4, Pitch: 0.7}, TurnGain: 0.8, Climb: projection.Symmetric(10)}
	command := func(t float64) rollout.Command {
		return rollout.Command{Airspeed: 18 + 2*math.Sin(0.5*t) + math.Sin(1.3*t), Roll: 0.4*math.Sin(0.3*t) + 0.1*math.Sin(1.7*t), Pitch: 0.1 * math.Sin(0.9*t)}
	}
	commands, track := make([]rollout.Command, 4000), make([]rollout.State, 4000)
	for i := range commands {
		commands[i] = command(float64(i)*step - delay)
	}
	model.Fly(rollout.State{Flown: commands[0]}, rollout.Vector{}, commands, step, track)
	j := journal{Flight: &Flight{stops: projection.Range{Max: 1}}}
	for i, state := range track {
		now, age := time.Duration(i)*20*time.Millisecond, 60*time.Millisecond
		j.take(now+age, guidance.Odometry{Age: age, Position: state.Position, Velocity: state.AirVelocity(), Roll: state.Flown.Roll, Yaw: state.Yaw})
		j.take(now+age, guidance.AirData{Age: age, Airspeed: state.Flown.Airspeed, HasWind: true})
		output := guidance.Output{HasSetpoint: true, Setpoint: guidance.Setpoint{Command: command(now.Seconds() + step/2)}}
		if i/1000 == 1 {
			output.Status.State, output.Setpoint.Command = guidance.Standby, state.Flown
		}
		j.take(now, bag.Tick{Output: output})
	}
	result, err := j.Fit("model", &onboard.Table.New().Settings)
	if err != nil {
		t.Fatal(err)
	}
	wantNear(t, result, map[string]float64{"delay": delay, "lag.airspeed": 1.2, "lag.roll": 0.4, "lag.pitch": 0.7, "turn_gain": 0.8})
}

func TestTheFileFromOneFlightPredictsAnother(t *testing.T) {
	first := usualSortie()
	first.airframe = drawAirframe(3)
	second := first
	second.seed++
	var file, page bytes.Buffer
	result := mustFit(t, save(t, first.log()))
	result.Name = "a\nb: <script>"
	if err := result.WriteParameters(&file); err != nil {
		t.Fatal(err)
	}
	if err := result.WriteHTML(&page); err != nil || strings.Count(page.String(), "<svg") != 4 || strings.Contains(page.String(), "<script") {
		t.Errorf("%v, %d charts", err, strings.Count(page.String(), "<svg"))
	}
	values, path := onboard.Table.New(), save(t, second.log())
	if err := values.LoadFile(testenv.File(t, "fit.yaml", file.String()), "/uav1"+onboard.NodeName); err != nil {
		t.Fatal(err)
	}
	fitted, err := fitFile(t, path, values)
	if err != nil || len(fitted.Predictions) != 3 {
		t.Fatal(err, fitted)
	}
	for i, byDefault := range mustFit(t, path).Predictions {
		if fitted.Predictions[i].InUse > 0.8*byDefault.InUse {
			t.Errorf("%s: %g, and by default %g", byDefault.Of, fitted.Predictions[i].InUse, byDefault.InUse)
		}
	}
}

func without[M message.Message](_ float64, m message.Message) bool {
	_, is := m.(M)
	return !is
}

func changing[M message.Message](change func(seconds float64, m M)) func(float64, message.Message) bool {
	return func(seconds float64, m message.Message) bool {
		if wanted, is := m.(M); is {
			change(seconds, wanted)
		}
		return true
	}
}

func TestSaysWhatALogCannotTell(t *testing.T) {
	for name, c := range map[string]struct {
		change           func(*sortie)
		parameter, cause string
	}{
		"no demands": {func(s *sortie) { s.keep = without[*common.MessageNavControllerOutput] }, "lag.roll", "NAV_CONTROLLER_OUTPUT"},
		"nor on PX4": {func(s *sortie) { s.px4, s.keep = true, without[*common.MessageAttitudeTarget] }, "delay", "ATTITUDE_TARGET"},
		"by hand": {func(s *sortie) {
			s.keep = changing(func(_ float64, m *common.MessageHeartbeat) { m.CustomMode = 0 })
		}, "lag.pitch", "a mode that steers"},
		"no turns":    {func(s *sortie) { s.straight = true }, "turn_gain", "0 s of turns"},
		"only gusts":  {func(s *sortie) { s.straight, s.gust = true, 2 }, "lag.pitch", "explains"},
		"never idle":  {func(s *sortie) { s.straight = true }, "climb.min", "near idle"},
		"slow demand": {func(s *sortie) { s.hertz = 1 }, "delay", "Hz to 10"},
		"false climb": {func(s *sortie) {
			s.keep = changing(func(_ float64, m *common.MessageGlobalPositionInt) { m.Vz = -150 })
		}, "lag.pitch", "does not fit its heights"},
	} {
		t.Run(name, func(t *testing.T) {
			s := usualSortie()
			c.change(&s)
			wantUntold(t, mustFit(t, save(t, s.log())), c.parameter, c.cause)
		})
	}
}

func TestAnUntidyLogReadsLikeACleanOne(t *testing.T) {
	with := func(keep func(float64, message.Message) bool) []byte {
		s := usualSortie()
		s.keep = keep
		return s.log()
	}
	clean := with(nil)
	damaged := slices.Clone(clean[5 : len(clean)-3])
	for i := 0; i < len(damaged); i += 997 {
		damaged[i] ^= 0x5a
	}
	for name, log := range map[string][]byte{
		"damaged": damaged, "rebooted": slices.Concat(clean, clean), "padded": append(slices.Clone(clean), make([]byte, 1<<20+99)...),
		"no wind": with(without[*ardupilotmega.MessageWind]), "no airspeed": with(without[*common.MessageVfrHud]),
		"out of range": with(func(seconds float64, _ message.Message) bool { return seconds < 40 || seconds > 55 }),
		"not numbers": with(changing(func(seconds float64, m *common.MessageAttitude) {
			if int(seconds)%20 == 7 {
				m.Roll, m.Yaw = float32(math.NaN()), float32(math.Inf(1))
			}
		})),
	} {
		t.Run(name, func(t *testing.T) {
			wantNear(t, mustFit(t, save(t, log)), map[string]float64{"delay": 0.06, "lag.roll": 0.25, "turn_gain": 1})
		})
	}
}

// A checksum does not vouch for what the autopilot put in a frame.
func TestNoValueSpoilsTheOutput(t *testing.T) {
	for seed := range uint64(12) {
		random, s := rand.New(rand.NewPCG(seed, 2)), usualSortie()
		s.seconds, s.hertz, s.px4 = 60, 4, seed%2 == 1
		s.keep = func(_ float64, m message.Message) bool {
			fields := reflect.ValueOf(m).Elem()
			switch field := fields.Field(random.IntN(fields.NumField())); {
			case random.IntN(40) > 0:
			case field.CanFloat():
				field.SetFloat([]float64{0, math.NaN(), math.Inf(-1), 3e38, -1e9}[random.IntN(5)])
			case field.CanInt():
				field.SetInt(random.Int64())
			case field.CanUint():
				field.SetUint(random.Uint64())
			}
			return true
		}
		result := mustFit(t, save(t, s.log()))
		if _, err := json.Marshal(result); err != nil || result.WriteHTML(io.Discard) != nil {
			t.Fatalf("seed %d: %v, %v", seed, err, result.WriteHTML(io.Discard))
		}
		if lag := result.estimate("lag.roll"); lag.Told && math.Abs(lag.Value-0.25) > 2*lag.Doubt+0.03 {
			t.Errorf("seed %d: %+v", seed, lag)
		}
	}
}

func TestRefusals(t *testing.T) {
	with := func(keep func(float64, message.Message) bool) string {
		s := usualSortie()
		s.seconds, s.keep = 10, keep
		return string(s.log())
	}
	for cause, content := range map[string]string{
		"is empty": "", "neither a telemetry log nor a bag": "t,north\n0,1\n", "the autopilot's own log": "ULog\x01\x12\x35",
		"no heartbeat": with(without[*common.MessageHeartbeat]), "no ATTITUDE": with(without[*common.MessageAttitude]),
		"GLOBAL_POSITION_INT": with(without[*common.MessageGlobalPositionInt]),
		"not a fixed-wing":    with(changing(func(_ float64, m *common.MessageHeartbeat) { m.Type = common.MAV_TYPE_QUADROTOR })),
		"holds no flight":     with(changing(func(_ float64, m *common.MessageGlobalPositionInt) { m.RelativeAlt = 2000 })),
	} {
		_, err := fitFile(t, testenv.File(t, "log", content), onboard.Table.New())
		testenv.WantError(t, err, cause)
	}
}

// It is from 2013: the demands come at under 2 Hz, and the velocity points along the nose.
func TestALogOfARealAircraft(t *testing.T) {
	result := mustFit(t, testenv.Data(t, "tlog/arduplane_real.tlog"))
	if gain := result.estimate("turn_gain"); !near(gain, 0.95) || math.Abs(result.Airborne-175) > 15 {
		t.Errorf("%+v in %g s", gain, result.Airborne)
	}
	wantUntold(t, result, "lag.roll", "NAV_CONTROLLER_OUTPUT")
	wantUntold(t, result, "lag.pitch", "does not fit its heights")
}

// Steps flown on this build of PX4 gave a delay of 0.01 s and a lag of 0.14 s.
func TestALogOfPX4(t *testing.T) {
	wantNear(t, mustFit(t, testenv.Data(t, "tlog/px4-sitl.tlog")), map[string]float64{"delay": 0.01, "lag.roll": 0.14, "turn_gain": 1})
}
