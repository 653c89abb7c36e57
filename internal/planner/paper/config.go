package paper

import (
	"errors"
	"fmt"
	"slices"

	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/internal/planner/paper/warmstart"
	"github.com/pimppi/pimppi/pkg/projection"
)

// Method is how a curve is written down, and brought within the limits.
type Method string

// The methods.
const (
	Spline            Method = "spline"             // none of the paper's: the default planner
	Polynomial        Method = "polynomial"         // π-MPPI on Bernstein polynomials
	Waypoints         Method = "waypoints"          // π-MPPI on a value for each step
	Clipped           Method = "clipped"            // MPPIwSGF: white noise on waypoints, of which only the value is bound
	ClippedPolynomial Method = "clipped-polynomial" // MPPI-poly: the same with polynomial noise
)

// Start is where the paper's projection starts.
type Start string

// The starts. The last two need the Polynomial method, and a network.
const (
	ZeroStart    Start = "zero"
	SampleStart  Start = "sample"
	LearnedStart Start = Start(warmstart.Start)
	DirectStart  Start = Start(warmstart.Direct) // the network's answer, with no iterations
)

// Smoothing is the filter on a clipped method's update.
type Smoothing string

// The filters.
const (
	SavitzkyGolay Smoothing = "savitzky-golay" // quadratic
	MovingAverage Smoothing = "moving-average"
	NoSmoothing   Smoothing = "none"
)

// The choices. The kernel numbers the methods and the starts in this order.
var (
	Methods    = []Method{Spline, Polynomial, Waypoints, Clipped, ClippedPolynomial}
	Starts     = []Start{ZeroStart, SampleStart, LearnedStart, DirectStart}
	Smoothings = []Smoothing{SavitzkyGolay, MovingAverage, NoSmoothing}
)

// Sizes of the paper's methods.
const (
	Degree   = 10 // of the polynomials
	MinSteps = 4
	MaxSteps = 500
)

// Config holds the settings that only the paper's methods have.
type Config struct {
	Method  Method
	Start   Start
	Network *warmstart.Network // for LearnedStart and DirectStart
	Weights string             // where the network came from, for messages

	ControlWeight float64 // γ in the paper's equation for the weights

	// Of the clipped methods.
	Smoothing                        Smoothing
	Window                           int     // steps
	RatePenalty, AccelerationPenalty float64 // for each unit outside the limits, at each step
}

// DefaultConfig chooses none of the paper's methods.
func DefaultConfig() Config {
	return Config{Method: Spline, Start: ZeroStart, Smoothing: SavitzkyGolay, Window: 21}
}

// Projects reports whether the method uses the paper's projection.
func (m Method) Projects() bool { return m == Polynomial || m == Waypoints }

// Learns reports whether the start needs a network.
func (s Start) Learns() bool { return s == LearnedStart || s == DirectStart }

// Spec returns the projection of the Polynomial method, which a network must have been trained for.
func Spec(c *mppi.Config) warmstart.Spec {
	spec := warmstart.Spec{Horizon: c.Horizon(), Points: c.Steps, Coefficients: Degree + 1, Fixed: 2, Penalty: c.Penalty}
	for channel, bounds := range c.Limits.ByChannel() {
		spec.Channels = append(spec.Channels, warmstart.Channel{Name: mppi.ChannelNames[channel], Bounds: []projection.Range{bounds.Value, bounds.Rate, bounds.Acceleration}})
	}
	return spec
}

// Domain returns the commands that the paper's methods can fly. Their samples break the limits, and are cut off here.
func Domain(c *mppi.Config) [mppi.Channels]projection.Range {
	angle := projection.Symmetric(mppi.MaxAngle)
	return [mppi.Channels]projection.Range{{Min: mppi.MinAirspeed, Max: 2 * c.Limits.Airspeed.Value.Max}, angle, angle}
}

// Validate reports the first setting that is out of range, or that does not suit those of the tick.
func (c *Config) Validate(tick *mppi.Config) error {
	switch {
	case c.Method == Spline && c.Start == ZeroStart:
		return nil
	case !slices.Contains(Methods, c.Method):
		return fmt.Errorf("there is no method %q", c.Method)
	case !slices.Contains(Starts, c.Start):
		return fmt.Errorf("there is no start %q", c.Start)
	case !slices.Contains(Smoothings, c.Smoothing):
		return fmt.Errorf("there is no smoothing %q", c.Smoothing)
	case c.Start != ZeroStart && !c.Method.Projects(), c.Start.Learns() && c.Method != Polynomial:
		return fmt.Errorf("the %s method has no %s start; the %s method has", c.Method, c.Start, Polynomial)
	case tick.Steps < MinSteps || tick.Steps > MaxSteps:
		return fmt.Errorf("steps is %d; the %s method takes from %d to %d", tick.Steps, c.Method, MinSteps, MaxSteps)
	case c.Method.Projects() && c.Start != DirectStart && tick.Iterations < 1:
		return fmt.Errorf("the %s method needs at least 1 iteration", c.Method)
	case c.Window < 3:
		return fmt.Errorf("the smoothing window is %d steps; it needs 3", c.Window)
	case c.Start.Learns() && c.Network == nil:
		return errors.New("the start needs a network, and has none")
	case c.Start.Learns():
		if err := c.Network.Check(warmstart.Kind(c.Start), Spec(tick)); err != nil {
			return err
		}
	}
	return mppi.RequireAtLeast(0, "the control weight and the penalties cannot be negative", c.ControlWeight, c.RatePenalty, c.AccelerationPenalty)
}
