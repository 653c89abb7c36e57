package plant

import (
	"time"

	"github.com/pimppi/pimppi/internal/bridge/loops"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// loopPeriod is how often the bridge runs its loops.
const loopPeriod = 20 * time.Millisecond

// Aircraft is a [Body] flown through the bridge's inner loops.
type Aircraft struct {
	*Body
	loops loops.Loops
}

// NewAircraft returns the airframe in steady flight at start. Gains that were not tuned for it test how much error they forgive.
func NewAircraft(airframe Airframe, gains loops.Gains, start rollout.State, wind Wind) *Aircraft {
	body := NewBody(airframe, start, wind)
	return &Aircraft{Body: body, loops: loops.Start(gains, body.Measured())}
}

// Step implements [Plant].
func (a *Aircraft) Step(duration time.Duration, command, rates rollout.Command) {
	for start, length := range substeps(duration, loopPeriod) {
		a.Body.Step(length, a.loops.Step(length, loops.Ramp(command, rates, start.Seconds()), rates, a.Measured()))
	}
}
