package sim

import (
	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/internal/record/judge"
)

// Series is a quantity over time, in seconds.
type Series struct{ Times, Values []float64 }

// Differences returns a command with its first and second divided differences. However uneven the
// ticks, each is a weighted mean of the true derivative, so a curve within its bounds shows no residual.
func (t Trace) Differences(channel int) (orders [3]Series) {
	for _, tick := range t {
		orders[0].Times = append(orders[0].Times, tick.Time.Seconds())
		orders[0].Values = append(orders[0].Values, mppi.ByChannel(tick.Command)[channel])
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

func (t Trace) residuals(limits mppi.Limits) Residuals {
	residuals := Residuals{}
	for i, channel := range judge.Channels {
		bounds := judge.ByOrder(limits.ByChannel()[i])
		residuals[channel.Name] = map[string]Residual{}
		for order, series := range t.Differences(i) {
			var residual Residual
			for _, value := range series.Values {
				excess := bounds[order].Excess(value)
				residual.Mean += excess / float64(len(series.Values))
				residual.Max = max(residual.Max, excess)
			}
			residuals[channel.Name][judge.Orders[order]] = residual
		}
	}
	return residuals
}
