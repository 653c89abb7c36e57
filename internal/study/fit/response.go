package fit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/optimize"
)

// A response is judged by the change that it predicts over this many seconds. That leaves out trim, and an angle of
// attack or a wind that is wrongly known, and it weighs most the speeds at which the planner moves its commands.
const lookAhead = 1

const (
	mostChanges  = 20_000 // half an hour's or more; further ones would only cost time
	longestDelay = 1.0    // s
	longestLag   = 5.0    // s
	settling     = 3.0    // s of demands that must come before a change, for the model to be under way
	overrun      = 0.05   // s of them after it, for a nudge to a delay below 0
)

// response is the planner's model of one channel, in seconds.
type response struct{ delay, lag float64 }

// channel is a demand, and what the aircraft made of it.
type channel struct {
	wanted, flown series
	period        float64 // at which the demand was reported, s
	changes       []change
	// others are what moves the flown value besides the demand. Every model gets the best multiple of each.
	others func(time float64) []float64
}

type change struct {
	from, to float64 // s
	observation
}

func newChannel(wanted, flown series, others func(time float64) []float64) *channel {
	c := &channel{wanted: wanted.curved(), period: wanted.period(), flown: flown.thinned(0.09), others: others}
	for i, end := range c.flown {
		if len(c.changes) == mostChanges {
			c.wanted = c.wanted[:min(c.wanted.before(end.time+lookAhead)+2, len(c.wanted))]
			break
		}
		first := c.flown[:i].before(end.time - 0.9*lookAhead)
		if first < 0 {
			continue
		}
		start, factors := c.flown[first], others(end.time)
		sum := end.value - start.value
		for j, before := range others(start.time) {
			factors[j] -= before
			sum += factors[j]
		}
		if known(sum) && end.time-start.time <= 2*lookAhead && c.wanted.unbroken(start.time-settling, end.time+overrun) {
			c.changes = append(c.changes, change{start.time, end.time, observation{factors, end.value - start.value}})
		}
	}
	return c
}

// gentle returns the channel without the changes that follow a jump of the demand. The aircraft answers a jump at its
// servos' and rate limits' pace, and the planner never asks for one.
func (c *channel) gentle(jump float64) *channel {
	const within, aftermath = 0.5, 1.5 // s
	var jumps series
	for _, p := range c.wanted {
		if math.Abs(p.value-c.wanted.at(p.time-within)) > jump {
			jumps.add(p.time, p.time)
		}
	}
	kept := *c
	kept.changes = slices.DeleteFunc(slices.Clone(c.changes), func(each change) bool {
		last := jumps.before(each.to + within)
		return last >= 0 && jumps[last].time > each.from-aftermath
	})
	return &kept
}

// seconds is how much of the flight the changes cover.
func (c *channel) seconds() (sum float64) {
	reached := math.Inf(-1)
	for _, each := range c.changes {
		sum, reached = sum+each.to-max(each.from, reached), each.to
	}
	return sum
}

// unexplained returns each change less the one that a response predicts.
func (c *channel) unexplained(r response) []observation {
	predicted, rest := c.wanted.lagged(r.lag), make([]observation, len(c.changes))
	delay := min(r.delay, settling)
	for i, each := range c.changes {
		rest[i] = observation{each.factors, each.value - predicted(each.to-delay) + predicted(each.from-delay)}
	}
	return rest
}

// misfit is the RMS error of a response's predictions.
func (c *channel) misfit(r response) float64 {
	rest := c.unexplained(r)
	return misfit(rest, regress(rest))
}

// explained is the share of the changes' variance that the demand accounts for.
func (c *channel) explained(r response) float64 {
	all := make([]observation, len(c.changes))
	for i, each := range c.changes {
		all[i] = each.observation
	}
	left := c.misfit(r) / misfit(all, regress(all))
	return 1 - left*left
}

// best returns the response that predicts best, among those that shape makes of some numbers.
func (c *channel) best(start []float64, shape func([]float64) response) response {
	problem := optimize.Problem{Func: func(x []float64) float64 { return math.Log(c.misfit(shape(x)) + 1e-9) }}
	settings := &optimize.Settings{FuncEvaluations: 300, Converger: &optimize.FunctionConverge{Absolute: 1e-5, Iterations: 12}}
	found, _ := optimize.Minimize(problem, start, settings, &optimize.NelderMead{SimplexSize: 0.1})
	if found == nil { // A search that stops early still has its best point.
		return shape(start)
	}
	return shape(found.X)
}

func (c *channel) bestResponse() response {
	return c.best([]float64{0.1, 0.25}, func(x []float64) response {
		return response{min(math.Abs(x[0]), longestDelay), min(math.Abs(x[1]), longestLag)}
	})
}

func (c *channel) bestLag(delay float64) response {
	return c.best([]float64{0.25}, func(x []float64) response { return response{delay, min(math.Abs(x[0]), longestLag)} })
}

// linearised returns what is unexplained, with one factor in front for each nudge of a response: the change that it predicts.
func (c *channel) linearised(r response, nudged ...response) []observation {
	rest := c.unexplained(r)
	for _, other := range slices.Backward(nudged) {
		for i, left := range c.unexplained(other) {
			rest[i].factors = append([]float64{rest[i].value - left.value}, rest[i].factors...)
		}
	}
	return rest
}

const nudge = 0.005 // s

// lagDoubt is for a delay that is given.
func (c *channel) lagDoubt(r response) float64 {
	return math.Hypot(nudge*doubts(c.linearised(r, response{r.delay, r.lag + nudge}))[0], c.blur())
}

// blur is the error, in seconds, that is alike all through a log, so that no jackknife sees it: that of the times of
// the reports, and of what falls between two of them.
func (c *channel) blur() float64 { return math.Hypot(0.01, c.period/12) }

// delayDoubt is for a lag that is fitted too. The sum of the two shifts the response, and the lag's square spreads it.
// In those terms the errors are linear, even where the lag is near 0.
func (c *channel) delayDoubt(r response) float64 {
	const spreading = 0.002 // s²
	square, period := r.lag*r.lag, c.period
	longer := math.Sqrt(square + spreading)
	halves := doubts(c.linearised(r, response{r.delay + nudge, r.lag}, response{r.delay + r.lag - longer, longer}))
	// The lines between reports spread the demand itself.
	spread := math.Hypot(spreading*halves[1], period*period/12)
	lag := max(r.lag-math.Sqrt(max(square-spread, 0)), math.Sqrt(square+spread)-r.lag)
	return math.Hypot(math.Hypot(nudge*halves[0], lag), c.blur())
}

// reach is the share of each predicted change that the aircraft makes.
func (c *channel) reach(r response) float64 {
	rest := c.unexplained(r)
	for i, each := range c.changes {
		rest[i] = observation{append([]float64{each.value - rest[i].value}, each.factors...), each.value}
	}
	return regress(rest)[0]
}
