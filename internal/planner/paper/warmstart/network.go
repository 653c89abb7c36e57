// Package warmstart learns where to start the paper's projection, so that two iterations do the work of many.
//
// A [Network] reads every channel's sample and initial values, and guesses the coefficients and the
// multipliers. [Train] fits one through the unrolled iterations, and needs no solved examples.
package warmstart

import (
	"fmt"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/pimppi/pimppi/pkg/projection"
)

// Kind is what a network guesses.
type Kind string

// The kinds.
const (
	Start  Kind = "learned" // where to start iterating
	Direct Kind = "direct"  // the answer itself
)

// Spec is the projection that a network is trained for, and is of no use without.
type Spec struct {
	Horizon      time.Duration `json:"horizon_ns"`
	Points       int           `json:"points"`
	Coefficients int           `json:"coefficients"` // of each channel
	Fixed        int           `json:"fixed"`        // initial values of each channel
	Penalty      float64       `json:"penalty"`
	Channels     []Channel     `json:"channels"`
}

// Channel is one curve, with finite bounds on its value, its rate and its acceleration.
type Channel struct {
	Name   string             `json:"name"`
	Bounds []projection.Range `json:"bounds"`
}

// Layer is an affine map. All but the last are followed by max(0, ·).
type Layer struct {
	Weights []float64 // a row for each output
	Biases  []float64
}

// Network is a multi-layer perceptron. Backends keep a copy for as long as the pointer stays the same, so never change one in use.
//
// Its inputs are every channel's coefficients, then every channel's initial values. Its outputs are every channel's
// coefficients and then, for a Start, how far the multipliers are from coefficients - sample, their value at a fixed point.
type Network struct {
	Kind   Kind
	Spec   Spec
	Layers []Layer
}

func (s *Spec) planLength() int { return len(s.Channels) * s.Coefficients }

// sizes returns the width of the input and of each layer.
func (s *Spec) sizes(kind Kind, hidden []int) []int {
	outputs := s.planLength()
	if kind == Start {
		outputs *= 2
	}
	return slices.Concat([]int{s.planLength() + len(s.Channels)*s.Fixed}, hidden, []int{outputs})
}

// Guess returns each channel's coefficients and, for a Start, its multipliers.
func (n *Network) Guess(samples, initial [][]float64) (coefficients, multipliers [][]float64) {
	values := Example{Sample: samples, Initial: initial}.inputs()
	for depth, layer := range n.Layers {
		next := slices.Clone(layer.Biases)
		for i := range next {
			if next[i] += floats.Dot(values, layer.Weights[i*len(values):][:len(values)]); depth < len(n.Layers)-1 {
				next[i] = max(next[i], 0)
			}
		}
		values = next
	}
	parts := slices.Collect(slices.Chunk(values, n.Spec.Coefficients))
	coefficients, multipliers = parts[:len(samples)], parts[len(samples):]
	for channel := range multipliers {
		floats.Add(multipliers[channel], coefficients[channel])
		floats.Sub(multipliers[channel], samples[channel])
	}
	return coefficients, multipliers
}

// Check names the first way in which a use differs from what the network was trained for.
func (n *Network) Check(kind Kind, use Spec) error {
	trained := &n.Spec
	differs := func(what string, was, is any) error {
		return fmt.Errorf("the weights were trained for %s %v, not %v", what, was, is)
	}
	switch {
	case n.Kind != kind:
		return differs("the start", n.Kind, kind)
	case trained.Horizon != use.Horizon:
		return differs("a horizon of", trained.Horizon, use.Horizon)
	case trained.Points != use.Points:
		return differs("a step count of", trained.Points, use.Points)
	case trained.Penalty != use.Penalty:
		return differs("a penalty of", trained.Penalty, use.Penalty)
	case trained.Coefficients != use.Coefficients || trained.Fixed != use.Fixed || len(trained.Channels) != len(use.Channels):
		shape := func(s *Spec) [3]int { return [3]int{len(s.Channels), s.Coefficients, s.Fixed} }
		return differs("channels, coefficients and initial values numbering", shape(trained), shape(&use))
	}
	for i, channel := range use.Channels {
		bounds := trained.Channels[i].Bounds
		if len(bounds) != len(channel.Bounds) {
			return differs("a count of "+channel.Name+" limits of", len(bounds), len(channel.Bounds))
		}
		for order, is := range channel.Bounds {
			if was := bounds[order]; was != is {
				name := [...]string{"", "rate ", "acceleration "}[order]
				return differs(channel.Name+" "+name+"limits of", fmt.Sprintf("%g .. %g", was.Min, was.Max), fmt.Sprintf("%g .. %g", is.Min, is.Max))
			}
		}
	}
	return n.checkLayers()
}

func (n *Network) checkLayers() error {
	ends := n.Spec.sizes(n.Kind, nil)
	width := ends[0]
	for i, layer := range n.Layers {
		if len(layer.Biases) == 0 || len(layer.Weights) != width*len(layer.Biases) {
			return fmt.Errorf("layer %d of the network does not fit the one before", i+1)
		}
		width = len(layer.Biases)
	}
	if len(n.Layers) == 0 || width != ends[1] {
		return fmt.Errorf("the network has %d outputs, not %d", width, ends[1])
	}
	return nil
}
