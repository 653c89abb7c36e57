package fit

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"

	"github.com/pimppi/pimppi/internal/support/textfile"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	slowestFlight = 5         // m/s
	longestFlight = 12 * 3600 // s; it bounds the memory
)

var errTooLong = fmt.Errorf("it is more than %d hours long; give one flight", longestFlight/3600)

// Flight is what a log says of an aircraft while it was in the air.
type Flight struct {
	source   string // such as "an ArduPlane telemetry log"
	warnings []string

	roll, yaw series // rad; the yaw is not wrapped
	airspeed  series // true
	velocity  vectors
	// falseVelocity is set if the velocity does not fit the heights. Old firmware reports it along the nose.
	falseVelocity bool
	height        series  // above any level, m
	wind          vectors // as estimated on board

	wanted struct{ roll, pitch, airspeed series }
	// ownLoops is set if the autopilot flew by itself. Then the wanted pitch is an attitude, and no airspeed is wanted.
	ownLoops bool
	// faster says how to get more of the demands into a log.
	faster string

	throttle series // 0 to 1
	stops    projection.Range
}

// Read takes a telemetry log, or a bag that pimppi recorded.
func Read(ctx context.Context, path string) (*Flight, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, textfile.Cause(err))
	}
	defer file.Close()
	start := make([]byte, 16)
	length, err := io.ReadFull(file, start)
	begins := func(magics ...string) bool {
		return slices.ContainsFunc(magics, func(magic string) bool { return bytes.HasPrefix(start, []byte(magic)) })
	}
	f := &Flight{stops: projection.Range{Max: 1}}
	switch info, _ := file.Stat(); {
	case info != nil && info.IsDir(), begins("\x89MCAP", "SQLite", "\x28\xb5\x2f\xfd", "#ROSBAG"):
		return f, f.readBag(ctx, path)
	case length == 0 && errors.Is(err, io.EOF):
		err = errors.New("is empty")
	case begins("ULog", "\xa3\x95"):
		err = errors.New("this is the autopilot's own log; give the .tlog that the ground station saved of that flight")
	default:
		err = f.readTelemetry(ctx, io.MultiReader(bytes.NewReader(start[:length]), file))
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, textfile.Cause(err))
	}
	return f, nil
}

func (f *Flight) warn(text string) {
	const most = 30
	if !slices.Contains(f.warnings, text) && len(f.warnings) < most {
		f.warnings = append(f.warnings, text)
	}
}

func (f *Flight) addAttitude(time, roll, yaw float64) {
	if last := f.yaw.latest(time); known(last) {
		yaw = last + math.Remainder(yaw-last, 2*math.Pi)
	}
	f.roll.add(time, roll)
	f.yaw.add(time, yaw)
}

// complete fills in what the log left out, and says so.
func (f *Flight) complete() {
	hasAirspeed := known(f.airspeed.median())
	if len(f.wind.north) == 0 && hasAirspeed {
		var sum rollout.Vector
		count := 0.0
		for _, p := range f.airspeed {
			sin, cos := math.Sincos(f.yaw.at(p.time))
			if drift := f.velocity.at(p.time).Level().Sub(rollout.Vector{North: cos, East: sin}.Scale(p.value)); drift.Finite() {
				sum, count = sum.Add(drift), count+1
			}
		}
		f.wind.add(math.Inf(-1), sum.Scale(1/max(count, 1)))
		f.warn("it has no estimate of the wind, so the mean drift is taken for that")
	}
	if !hasAirspeed {
		f.airspeed = nil
		for _, p := range f.velocity.down {
			f.airspeed.add(p.time, f.velocity.at(p.time).Sub(f.windAt(p.time)).Norm())
		}
		f.warn("it has no airspeed, so that is taken from the motion and the estimated wind")
	}
}

func (f *Flight) windAt(time float64) rollout.Vector {
	return rollout.Vector{North: f.wind.north.latest(time), East: f.wind.east.latest(time)}
}

// pathAngle is the flight-path angle through the air.
func (f *Flight) pathAngle() (angles series) {
	for _, p := range f.velocity.down {
		air := f.velocity.at(p.time).Sub(f.windAt(p.time))
		angles.add(p.time, math.Atan2(-air.Down, air.Level().Norm()))
	}
	return angles
}

// climbIsMeasured reports whether the vertical speed makes up the changes of height.
func (f *Flight) climbIsMeasured(windows []float64) bool {
	const noise, share = 0.3, 0.5 // m/s, and of the climb rate
	var climbs []observation
	for _, start := range windows {
		if rate, down := f.climbRate(start), mean(start, f.velocity.down.at); known(rate) {
			climbs = append(climbs, observation{[]float64{-down}, rate})
		}
	}
	return !(misfit(climbs, []float64{1}) > noise+share*misfit(climbs, nil))
}

func (f *Flight) climbRate(start float64) float64 {
	return (f.height.at(start+window) - f.height.at(start)) / window
}

// window is the length of the stretches over which turns and climbs are measured, in seconds.
const window = 2

// windows returns the start of each stretch in which the motion is known.
func (f *Flight) windows() (starts []float64) {
	next := math.Inf(-1)
	for _, p := range f.roll {
		if end := p.time + window; p.time >= next && f.roll.unbroken(p.time, end) && f.velocity.down.unbroken(p.time, end) && f.airspeed.unbroken(p.time, end) {
			starts, next = append(starts, p.time), end
		}
	}
	return starts
}

// mean averages over the window that begins at a time.
func mean(start float64, value func(time float64) float64) (sum float64) {
	const parts = 20
	for i := range parts {
		sum += value(start+window*(float64(i)+0.5)/parts) / parts
	}
	return sum
}
