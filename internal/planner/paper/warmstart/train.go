package warmstart

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/pimppi/pimppi/pkg/projection"
)

// Example is one problem for the projection. Each field has a slice for every channel.
type Example struct {
	Sample, Initial [][]float64
	Answer          [][]float64 // only a Direct network needs it
}

func (e Example) inputs() []float64 { return slices.Concat(slices.Concat(e.Sample, e.Initial)...) }

// Options say what to train, and for how long.
type Options struct {
	Kind       Kind
	Hidden     []int   // the widths of the hidden layers
	Steps      int     // of the optimiser
	Batch      int     // examples a step
	Rate       float64 // the highest learning rate; it falls to 0 along a cosine
	Iterations int     // of the projection, that a Start is trained through
	Seed       uint64
	Progress   func(loss float64) // called after each step; may be nil
}

// Validate reports options with which no network could be trained for a projection.
func (o *Options) Validate(spec Spec) error {
	if o.Steps < 1 || o.Batch < 1 || o.Iterations < 1 || !(o.Rate > 0) {
		return errors.New("training needs at least one step, example and iteration, and a positive learning rate")
	}
	return (&header{Kind: o.Kind, Spec: spec, Hidden: o.Hidden}).validate()
}

// Train fits a network to a solver, which spec describes, on the examples that draw returns. The same inputs give the same network.
func Train(ctx context.Context, solver *projection.FixedPoint, spec Spec, draw func(*rand.Rand) Example, options Options) (*Network, error) {
	if err := options.Validate(spec); err != nil {
		return nil, err
	}
	random := rand.New(rand.NewPCG(options.Seed, 0))
	t := newTrainer(solver, spec, options, draw, random)
	batch := make([]Example, options.Batch)
	for step := range options.Steps {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		for i := range batch {
			batch[i] = draw(random)
		}
		loss := t.evaluate(batch)
		if math.IsNaN(loss) || math.IsInf(loss, 0) {
			return nil, fmt.Errorf("the loss is not finite at step %d; lower the learning rate", step+1)
		}
		done := (float64(step) + 0.5) / float64(options.Steps)
		t.update(options.Rate * min(50*done, (1+math.Cos(math.Pi*done))/2))
		if options.Progress != nil {
			options.Progress(loss)
		}
	}
	return t.network(), nil
}

// trainer keeps the perceptron's inputs and outputs near unit size.
type trainer struct {
	*perceptron
	kind            Kind
	spec            Spec
	unrolled        *unrolled
	inputs, outputs []scaling
}

// scaling says that a quantity is centre + scale times the perceptron's number.
type scaling struct{ centre, scale float64 }

func newTrainer(solver *projection.FixedPoint, spec Spec, options Options, draw func(*rand.Rand) Example, random *rand.Rand) *trainer {
	sizes := spec.sizes(options.Kind, options.Hidden)
	t := &trainer{perceptron: newPerceptron(sizes, options.Batch, random), kind: options.Kind, spec: spec, unrolled: newUnrolled(solver, options.Iterations)}
	columns := make([][]float64, sizes[0])
	for range 2000 {
		for i, value := range draw(random).inputs() {
			columns[i] = append(columns[i], value)
		}
	}
	for _, column := range columns {
		mean, deviation := stat.MeanStdDev(column, nil)
		t.inputs = append(t.inputs, scaling{mean, max(deviation, 1e-3)})
	}
	for output := range sizes[len(sizes)-1] {
		value := spec.Channels[output/spec.Coefficients%len(spec.Channels)].Bounds[0]
		size := scaling{scale: (value.Max - value.Min) / 2}
		if output < spec.planLength() {
			size.centre = (value.Min + value.Max) / 2
		}
		t.outputs = append(t.outputs, size)
	}
	return t
}

// evaluate returns the mean loss of a batch, and leaves its gradient in the perceptron.
func (t *trainer) evaluate(batch []Example) (loss float64) {
	for i, example := range batch {
		for k, value := range example.inputs() {
			t.values[0].Set(i, k, (value-t.inputs[k].centre)/t.inputs[k].scale)
		}
	}
	t.forward()
	last, count, share := len(t.layers), t.spec.Coefficients, 1/float64(len(batch))
	for i, example := range batch {
		row := t.errors[last].RawRowView(i)
		for k, value := range t.values[last].RawRowView(i) {
			row[k] = t.outputs[k].centre + t.outputs[k].scale*value
		}
		for channel, sample := range example.Sample {
			guess, unit := row[channel*count:][:count], t.outputs[channel*count].scale
			if t.kind == Direct {
				loss += share * meanSquare(guess, example.Answer[channel], unit)
			} else {
				loss += share * t.unrolled.loss(channel, unit, guess, row[t.spec.planLength()+channel*count:][:count], sample, example.Initial[channel])
			}
		}
		for k, size := range t.outputs {
			row[k] *= share * size.scale
		}
	}
	t.backward()
	return loss
}

// network folds the scalings into the first and the last layer.
func (t *trainer) network() *Network {
	network := &Network{Kind: t.kind, Spec: t.spec}
	for depth, trained := range t.layers {
		inputs, outputs := trained.weights.Dims()
		layer := Layer{Weights: make([]float64, 0, inputs*outputs), Biases: slices.Clone(trained.biases)}
		for output := range outputs {
			after := scaling{scale: 1}
			if depth == len(t.layers)-1 {
				after = t.outputs[output]
			}
			for input := range inputs {
				weight := trained.weights.At(input, output)
				if depth == 0 {
					weight /= t.inputs[input].scale
					layer.Biases[output] -= weight * t.inputs[input].centre
				}
				layer.Weights = append(layer.Weights, weight*after.scale)
			}
			layer.Biases[output] = after.centre + after.scale*layer.Biases[output]
		}
		network.Layers = append(network.Layers, layer)
	}
	return network
}
