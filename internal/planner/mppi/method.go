package mppi

import (
	"errors"
	"fmt"
	"slices"

	"github.com/pimppi/pimppi/internal/planner/warmstart"
	"github.com/pimppi/pimppi/pkg/projection"
)

// Method is how a curve is written down, and brought within the limits. Only Spline keeps them exactly;
// the others reproduce the paper, and are for study.
type Method string

// The methods.
const (
	Spline            Method = "spline"             // the default planner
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

// Sizes of the paper's methods.
const (
	Degree        = 10 // of the polynomials
	MinPaperSteps = 4
	MaxPaperSteps = 500
)

// PaperConfig holds the settings that only the paper's methods have.
type PaperConfig struct {
	Start   Start
	Network *warmstart.Network // for LearnedStart and DirectStart
	Weights string             // where the network came from, for messages

	ControlWeight float64 // γ in the paper's equation for the weights

	// Of the clipped methods.
	Smoothing                        Smoothing
	Window                           int     // steps
	RatePenalty, AccelerationPenalty float64 // for each unit outside the limits, at each step
}

// Projects reports whether the method uses the paper's projection.
func (m Method) Projects() bool { return m == Polynomial || m == Waypoints }

// Learns reports whether the start needs a network.
func (s Start) Learns() bool { return s == LearnedStart || s == DirectStart }

// Spec returns the projection of the Polynomial method, which a network must have been trained for.
func (c *Config) Spec() warmstart.Spec {
	spec := warmstart.Spec{Horizon: c.Horizon(), Points: c.Steps, Coefficients: Degree + 1, Fixed: 2, Penalty: c.Penalty}
	for channel, bounds := range c.Limits.ByChannel() {
		spec.Channels = append(spec.Channels, warmstart.Channel{Name: channelNames[channel], Bounds: []projection.Range{bounds.Value, bounds.Rate, bounds.Acceleration}})
	}
	return spec
}

// Domain returns the commands that the paper's methods can fly. Their samples break the limits, and are cut off here.
func (c *Config) Domain() [Channels]projection.Range {
	angle := projection.Symmetric(MaxAngle)
	return [Channels]projection.Range{{Min: MinAirspeed, Max: 2 * c.Limits.Airspeed.Value.Max}, angle, angle}
}

// ValidateMethod is the part of Validate that concerns the method and its own settings.
func (c *Config) ValidateMethod() error {
	paper := &c.Paper
	switch {
	case c.Method == Spline && paper.Start == ZeroStart:
		return nil
	case !slices.Contains([]Method{Spline, Polynomial, Waypoints, Clipped, ClippedPolynomial}, c.Method):
		return fmt.Errorf("there is no method %q", c.Method)
	case !slices.Contains([]Start{ZeroStart, SampleStart, LearnedStart, DirectStart}, paper.Start):
		return fmt.Errorf("there is no start %q", paper.Start)
	case !slices.Contains([]Smoothing{SavitzkyGolay, MovingAverage, NoSmoothing}, paper.Smoothing):
		return fmt.Errorf("there is no smoothing %q", paper.Smoothing)
	case paper.Start != ZeroStart && !c.Method.Projects(), paper.Start.Learns() && c.Method != Polynomial:
		return fmt.Errorf("the %s method has no %s start; the %s method has", c.Method, paper.Start, Polynomial)
	case c.Steps < MinPaperSteps || c.Steps > MaxPaperSteps:
		return fmt.Errorf("steps is %d; the %s method takes from %d to %d", c.Steps, c.Method, MinPaperSteps, MaxPaperSteps)
	case c.Method.Projects() && paper.Start != DirectStart && c.Iterations < 1:
		return fmt.Errorf("the %s method needs at least 1 iteration", c.Method)
	case paper.Window < 3:
		return fmt.Errorf("the smoothing window is %d steps; it needs 3", paper.Window)
	case paper.Start.Learns() && paper.Network == nil:
		return errors.New("the start needs a network, and has none")
	case paper.Start.Learns():
		if err := paper.Network.Check(warmstart.Kind(paper.Start), c.Spec()); err != nil {
			return err
		}
	}
	return requireAtLeast(0, "the control weight and the penalties cannot be negative", paper.ControlWeight, paper.RatePenalty, paper.AccelerationPenalty)
}
