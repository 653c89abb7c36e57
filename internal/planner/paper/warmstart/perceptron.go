package warmstart

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// perceptron is a network in training. It takes a batch at a time, one example a row.
type perceptron struct {
	parameters, gradient []float64 // every layer's weights and biases
	layers, gradients    []view    // into those
	values, errors       []*mat.Dense
	mean, square         []float64 // of the gradient, for Adam
	updates              float64
}

type view struct {
	weights *mat.Dense // a row for each input, so that a unit that is off is skipped whole
	biases  []float64
}

func newPerceptron(sizes []int, batch int, random *rand.Rand) *perceptron {
	count := 0
	for i, outputs := range sizes[1:] {
		count += outputs * (sizes[i] + 1)
	}
	p := &perceptron{parameters: make([]float64, count), gradient: make([]float64, count), mean: make([]float64, count), square: make([]float64, count)}
	p.layers, p.gradients = views(p.parameters, sizes), views(p.gradient, sizes)
	for i, layer := range p.layers {
		deviation := math.Sqrt(2 / float64(sizes[i]))
		if i == len(p.layers)-1 {
			deviation /= 10 // The first guesses lie near the middle of the bounds.
		}
		layer.weights.Apply(func(int, int, float64) float64 { return deviation * random.NormFloat64() }, layer.weights)
	}
	for _, width := range sizes {
		p.values, p.errors = append(p.values, mat.NewDense(batch, width, nil)), append(p.errors, mat.NewDense(batch, width, nil))
	}
	return p
}

func views(numbers []float64, sizes []int) (layers []view) {
	for i, outputs := range sizes[1:] {
		weights := sizes[i] * outputs
		layers = append(layers, view{mat.NewDense(sizes[i], outputs, numbers[:weights]), numbers[weights : weights+outputs]})
		numbers = numbers[weights+outputs:]
	}
	return layers
}

// forward fills values from the first of them.
func (p *perceptron) forward() {
	for i, layer := range p.layers {
		next := p.values[i+1]
		next.Mul(p.values[i], layer.weights)
		for example := range next.RawMatrix().Rows {
			row := next.RawRowView(example)
			floats.Add(row, layer.biases)
			if i < len(p.layers)-1 {
				for k := range row {
					row[k] = max(row[k], 0)
				}
			}
		}
	}
}

// backward fills the gradient from the last of errors, which is the gradient with respect to the outputs.
func (p *perceptron) backward() {
	for i := len(p.layers) - 1; i >= 0; i-- {
		above := p.errors[i+1]
		p.gradients[i].weights.Mul(p.values[i].T(), above)
		clear(p.gradients[i].biases)
		for example := range above.RawMatrix().Rows {
			floats.Add(p.gradients[i].biases, above.RawRowView(example))
			if i == 0 {
				continue
			}
			below := p.errors[i].RawRowView(example)
			for unit, value := range p.values[i].RawRowView(example) {
				if below[unit] = 0; value > 0 {
					below[unit] = floats.Dot(above.RawRowView(example), p.layers[i].weights.RawRowView(unit))
				}
			}
		}
	}
}

// update takes one step of AdamW, with its usual constants.
func (p *perceptron) update(rate float64) {
	const keepMean, keepSquare, decay, tiny = 0.9, 0.999, 0.01, 1e-8
	p.updates++
	meanBias, squareBias := 1-math.Pow(keepMean, p.updates), 1-math.Pow(keepSquare, p.updates)
	for i, slope := range p.gradient {
		p.mean[i] += (1 - keepMean) * (slope - p.mean[i])
		p.square[i] += (1 - keepSquare) * (slope*slope - p.square[i])
		p.parameters[i] -= rate * (p.mean[i]/meanBias/(math.Sqrt(p.square[i]/squareBias)+tiny) + decay*p.parameters[i])
	}
}
