package sim

import (
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Series is a quantity over time, in seconds.
type Series struct{ Times, Values []float64 }

// Channel is one of the three commands.
type Channel struct {
	Name   string
	Units  [3]string // of the value, the rate and the acceleration
	Of     func(rollout.Command) float64
	Bounds [3]projection.Range // likewise
}

// Orders names the value and its derivatives.
var Orders = [3]string{"value", "rate", "acceleration"}

// Channels returns the commands with the bounds that the scenario's parameters set on them.
func (s *Scenario) Channels() [3]Channel {
	ranges := func(b projection.Bounds) [3]projection.Range {
		return [3]projection.Range{b.Value, b.Rate, b.Acceleration}
	}
	limits, angle := s.limits(), [3]string{"rad", "rad/s", "rad/s²"}
	return [3]Channel{
		{"airspeed", [3]string{"m/s", "m/s²", "m/s³"}, func(c rollout.Command) float64 { return c.Airspeed }, ranges(limits.Airspeed)},
		{"roll", angle, func(c rollout.Command) float64 { return c.Roll }, ranges(limits.Roll)},
		{"pitch", angle, func(c rollout.Command) float64 { return c.Pitch }, ranges(limits.Pitch)},
	}
}

// Differences returns a command with its first and second divided differences. However uneven the
// ticks, each is a weighted mean of the true derivative, so a curve within its bounds shows no residual.
func (t Trace) Differences(channel Channel) (orders [3]Series) {
	for _, tick := range t {
		orders[0].Times = append(orders[0].Times, tick.Time.Seconds())
		orders[0].Values = append(orders[0].Values, channel.Of(tick.Command))
	}
	for order := 1; order < len(orders); order++ {
		lower, series := orders[order-1].Values, &orders[order]
		for i := range len(t) - order {
			span := t[i+order].Time - t[i].Time // Subtracted in integers: late in a flight, floats would lose digits.
			series.Times = append(series.Times, (t[i].Time + span/2).Seconds())
			series.Values = append(series.Values, float64(order)*(lower[i+1]-lower[i])/span.Seconds())
		}
	}
	return orders
}

// Residual is how far a quantity lay outside its bounds, over all ticks.
type Residual struct {
	Mean float64 `json:"mean"`
	Max  float64 `json:"max"`
}

// Residuals are by channel and then by order, such as ["roll"]["rate"].
type Residuals map[string]map[string]Residual

// Max returns the largest of all, whatever its unit.
func (r Residuals) Max() (largest float64) {
	for _, orders := range r {
		for _, residual := range orders {
			largest = max(largest, residual.Max)
		}
	}
	return largest
}

func (t Trace) residuals(channels [3]Channel) Residuals {
	residuals := Residuals{}
	for _, channel := range channels {
		residuals[channel.Name] = map[string]Residual{}
		for order, series := range t.Differences(channel) {
			var residual Residual
			for _, value := range series.Values {
				excess := channel.Bounds[order].Excess(value)
				residual.Mean += excess / float64(len(series.Values))
				residual.Max = max(residual.Max, excess)
			}
			residuals[channel.Name][Orders[order]] = residual
		}
	}
	return residuals
}
