package replay

import (
	"bufio"
	"io"
	"strconv"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/internal/record/bag"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// trace writes each row as it comes. A nil one writes nothing.
type trace struct{ out *bufio.Writer } // It keeps its first error for Flush.

func newTrace(to io.Writer) *trace {
	if to == nil {
		return nil
	}
	t := &trace{bufio.NewWriter(to)}
	_, _ = t.out.WriteString("t,north,east,down,yaw,airspeed,roll,pitch,recorded_airspeed,recorded_roll,recorded_pitch\n")
	return t
}

func (t *trace) add(flown time.Duration, odometry guidance.Odometry, command rollout.Command, recorded *bag.Tick) {
	if t == nil {
		return
	}
	at, blank := odometry.Position, ",,,"
	numbers := []float64{at.North, at.East, at.Down, odometry.Yaw, command.Airspeed, command.Roll, command.Pitch}
	if recorded != nil && recorded.HasSetpoint {
		was := mppi.ByChannel(recorded.Setpoint.Command)
		numbers, blank = append(numbers, was[:]...), ""
	}
	row := strconv.AppendFloat(t.out.AvailableBuffer(), float64(flown)/float64(time.Second), 'f', -1, 64)
	for _, number := range numbers {
		row = strconv.AppendFloat(append(row, ','), number, 'g', -1, 64)
	}
	_, _ = t.out.Write(append(append(row, blank...), '\n'))
}

func (t *trace) flush() error {
	if t == nil {
		return nil
	}
	return t.out.Flush()
}
