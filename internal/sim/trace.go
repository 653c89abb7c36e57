package sim

import (
	"bufio"
	"io"
	"math"
	"math/big"
	"strconv"
	"strings"
	"time"

	"github.com/pimppi/pimppi/internal/support/textfile"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const maxTraceSize = 512 * textfile.MiB

// Tick is one row of a trace.
type Tick struct {
	Time    time.Duration // since the first tick
	State   rollout.State // the truth; a trace that was read back has no Flown
	Command rollout.Command
}

// Trace is a flight, in order of strictly rising time. The ticks need not be evenly spaced.
type Trace []Tick

// Every trace has traceColumns. Those of the simulator add flownColumns.
var (
	traceColumns = []string{"t", "north", "east", "down", "yaw", "airspeed", "roll", "pitch"}
	flownColumns = []string{"flown_airspeed", "flown_roll", "flown_pitch"}
)

// WriteCSV writes every number with the digits that it takes to read it back exactly.
func (t Trace) WriteCSV(to io.Writer) error {
	out := bufio.NewWriter(to) // It keeps its first error for Flush.
	_, _ = out.WriteString(strings.Join(traceColumns, ",") + "," + strings.Join(flownColumns, ",") + "\n")
	for _, tick := range t {
		at, told, flown := tick.State.Position, tick.Command, tick.State.Flown
		row := strconv.AppendFloat(out.AvailableBuffer(), float64(tick.Time)/float64(time.Second), 'f', -1, 64)
		for _, number := range [...]float64{
			at.North, at.East, at.Down, tick.State.Yaw, told.Airspeed, told.Roll, told.Pitch, flown.Airspeed, flown.Roll, flown.Pitch,
		} {
			row = strconv.AppendFloat(append(row, ','), number, 'g', -1, 64)
		}
		_, _ = out.Write(append(row, '\n'))
	}
	return out.Flush()
}

// ReadTrace reads a trace whose clock may start anywhere, such as at the Unix epoch.
func ReadTrace(path string) (Trace, error) {
	var trace Trace
	var start *big.Float
	err := textfile.ReadTable(path, maxTraceSize, traceColumns, func(row textfile.Row) error {
		for i, number := range row.Numbers[1:] {
			if math.Abs(number) > maxDistance {
				return row.Place.Errorf("%s is %g; it must be within ±%g, in SI units and the local frame", traceColumns[i+1], number, maxDistance)
			}
		}
		// A float64 holds Unix time to 0.2 µs, which second differences would show as broken bounds.
		now := new(big.Float).SetPrec(128)
		if _, exact := now.SetString(row.Cells[0]); !exact || row.Numbers[0] == 0 {
			now.SetFloat64(row.Numbers[0])
		}
		if start == nil {
			start = now
		}
		seconds, _ := new(big.Float).Sub(now, start).Float64()
		if seconds > MaxDuration {
			return row.Place.Errorf("t is %g after the first row, past the limit of %d; it must be in seconds", seconds, MaxDuration)
		}
		n := row.Numbers
		tick := Tick{
			Time:    duration(max(seconds, 0)),
			State:   rollout.State{Position: rollout.Vector{North: n[1], East: n[2], Down: n[3]}, Yaw: n[4]},
			Command: rollout.Command{Airspeed: n[5], Roll: n[6], Pitch: n[7]},
		}
		if len(trace) > 0 && tick.Time <= trace[len(trace)-1].Time {
			return row.Place.Errorf("t is %s, no later than in the row before; time must rise from row to row", row.Cells[0])
		}
		trace = append(trace, tick)
		return nil
	})
	if err == nil && len(trace) < minTicks {
		err = textfile.Place{File: path}.Errorf("has %d rows; it takes %d to judge a flight", len(trace), minTicks)
	}
	return trace, err
}

func duration(seconds float64) time.Duration {
	return time.Duration(math.Round(seconds * float64(time.Second)))
}
