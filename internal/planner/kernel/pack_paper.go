package kernel

// #include "job.h"
import "C"

import (
	"gonum.org/v1/gonum/mat"

	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/internal/planner/noise"
	"github.com/pimppi/pimppi/internal/planner/warmstart"
	"github.com/pimppi/pimppi/pkg/projection"
)

// paperTables are those that only the paper's methods have. All but the coefficients stay from tick to tick.
type paperTables struct {
	of           *mppi.PaperProblem
	coefficients []C.Coefficient
	curve, gain  []C.Terms
	folds        []C.Fold
	layers       []C.Layer
	weights      []float32
	widest       int

	// Work space for the coefficients.
	prices       mppi.Points
	level, first []float64
}

var (
	cMethods = map[mppi.Method]C.int{
		mppi.Polynomial: C.kPolynomialMethod, mppi.Waypoints: C.kWaypointsMethod,
		mppi.Clipped: C.kClippedMethod, mppi.ClippedPolynomial: C.kClippedPolynomialMethod,
	}
	cStarts = map[mppi.Start]C.int{
		mppi.ZeroStart: C.kZeroStart, mppi.SampleStart: C.kSampleStart,
		mppi.LearnedStart: C.kLearnedStart, mppi.DirectStart: C.kDirectStart,
	}
)

func (j *Job) packPaper(problem *mppi.Problem, header *C.Job) error {
	config, task, tables := problem.Config, &problem.Task, &j.paper
	if tables.of != problem.Paper {
		if err := j.packBasis(problem); err != nil {
			return err
		}
	}
	header.points = C.int(len(j.points))
	header.paper = C.Paper{
		method: cMethods[config.Method], start: cStarts[config.Paper.Start],
		blocks: C.int(tables.blocks() / C.kOrders), layers: C.int(len(tables.layers)), widest: C.int(tables.widest),
		rate_scale:     C.float(problem.Paper.Basis[1].At(0, 1)),
		control_weight: C.float(config.Paper.ControlWeight), ridge_share: noise.RidgeShare, ridge_floor: noise.RidgeFloor,
		rate_penalty: C.float(config.Paper.RatePenalty), acceleration_penalty: C.float(config.Paper.AccelerationPenalty),
	}
	for channel, bounds := range config.Limits.ByChannel() {
		j.anchors[channel] = problem.Plan[channel].Value
		header.channels[channel].value, header.paper.domain[channel] = cRange(bounds.Value, j.anchors[channel]), cRange(config.Domain()[channel], 0)
	}
	j.packCoefficients(problem)
	j.steps = resize(j.steps, task.Steps)
	for index := range j.steps {
		j.steps[index] = newStep(task, index+1, min(index+1, task.Steps-1))
	}

	// The world must reach as far as samples that break the limits can fly.
	faster, fasterConfig := *problem, *config
	faster.Config, fasterConfig.Limits.Airspeed.Value = &fasterConfig, config.Domain()[0]
	err := j.packWorld(&faster, header)
	header.ground.ceiling_tail = 1
	return err
}

func (j *Job) packCoefficients(problem *mppi.Problem) {
	solver, prices, level, first := problem.Paper.Projection, &j.paper.prices, j.paper.level, j.paper.first
	problem.BaselinePrices(prices)
	for channel, mean := range problem.Paper.Mean {
		anchor := j.anchors[channel]
		for i := range level {
			level[i] = anchor
		}
		if solver != nil {
			solver.FromZero(channel, first, level, problem.InitialOf(channel), 1)
		}
		for i := range mean {
			coefficient := &j.paper.coefficients[i]
			j.points[i].mean[channel] = C.float(mean[i] - anchor)
			coefficient.from_zero[channel], coefficient.price[channel] = C.float(first[i]-anchor), C.float(prices[channel][i])
		}
	}
}

func (j *Job) packBasis(problem *mppi.Problem) error {
	paper, config, tables := problem.Paper, problem.Config, &j.paper
	count := paper.Basis.Size()
	j.points, j.braking = make([]C.Point, count), nil
	*tables = paperTables{of: paper, coefficients: make([]C.Coefficient, count), level: make([]float64, count), first: make([]float64, count)}
	if paper.Noise != nil {
		tables.curve = termsOf(paper.Noise[0])
	}
	if paper.Projection == nil {
		return nil
	}
	for i := range tables.coefficients {
		tables.coefficients[i].pin = [2]C.float{C.float(paper.Projection.Pin.At(i, 0)), C.float(paper.Projection.Pin.At(i, 1))}
	}
	if config.Method == mppi.Waypoints {
		return j.factorWaypoints(paper.Projection.System)
	}
	tables.curve, tables.gain, tables.folds = termsOf(paper.Basis[0]), termsOf(paper.Projection.Gain), foldsOf(paper.Basis)
	if config.Paper.Start.Learns() {
		tables.packNetwork(config.Paper.Network)
	}
	return nil
}

// factorWaypoints leaves out the first two points, which the initial values fix: the gain never moves them.
func (j *Job) factorWaypoints(system *mat.Dense) error {
	const fixed = 2
	j.band = make([]float64, len(j.points)*bandWidth)
	for row := range j.points {
		j.band[row*bandWidth] = 1
		for column := row; row >= fixed && column < min(row+bandWidth, len(j.points)); column++ {
			j.band[row*bandWidth+column-row] = system.At(row, column)
		}
	}
	err := j.factorBand()
	for i := range fixed {
		j.points[i].inverse_diagonal = 0
	}
	return err
}

func termsOf(matrix *mat.Dense) []C.Terms {
	terms := make([]C.Terms, matrix.RawMatrix().Rows)
	for row := range terms {
		for i, entry := range matrix.RawRowView(row) {
			terms[row].of[i] = C.float(entry)
		}
	}
	return terms
}

func foldsOf(basis projection.Basis) (folds []C.Fold) {
	for _, matrix := range basis {
		points := matrix.RawMatrix().Rows
		for first := 0; 2*first < points; first += C.kFoldsAtOnce {
			var block [2 * C.kFoldsAtOnce]C.Fold
			for f := range C.kFoldsAtOnce {
				row, counts := matrix.RawRowView(min(first+f, (points-1)/2)), min(max(points-2*(first+f), 0), 2)
				block[f], block[C.kFoldsAtOnce+f] = foldOf(row, 1), foldOf(row, float64(counts)/2)
			}
			folds = append(folds, block[:]...)
		}
	}
	return folds
}

func foldOf(row []float64, scale float64) (fold C.Fold) {
	for i := range C.kHalfTerms {
		fold.even[i], fold.odd[i] = C.float(scale*(row[i]+row[C.kTerms-1-i])/2), C.float(scale*(row[i]-row[C.kTerms-1-i])/2)
	}
	fold.even[C.kHalfTerms] = C.float(scale * row[C.kHalfTerms])
	return fold
}

// blocks counts those of every order.
func (t *paperTables) blocks() int { return len(t.folds) / (2 * C.kFoldsAtOnce) }

func (t *paperTables) packNetwork(network *warmstart.Network) {
	for _, layer := range network.Layers {
		units := len(layer.Biases)
		inputs, padded := len(layer.Weights)/units, (units+C.kUnitsAtOnce-1)/C.kUnitsAtOnce*C.kUnitsAtOnce
		t.layers = append(t.layers, C.Layer{inputs: C.int(inputs), units: C.int(padded), first_weight: C.int(len(t.weights))})
		t.widest = max(t.widest, inputs, padded)
		weights := make([]float32, padded*(1+inputs))
		for unit, bias := range layer.Biases {
			group := weights[unit/C.kUnitsAtOnce*C.kUnitsAtOnce*(1+inputs)+unit%C.kUnitsAtOnce:]
			group[0] = float32(bias)
			for input, weight := range layer.Weights[unit*inputs:][:inputs] {
				group[(1+input)*C.kUnitsAtOnce] = float32(weight)
			}
		}
		t.weights = append(t.weights, weights...)
	}
}

func (t *paperTables) appendTo(words *[]uint32, paper *C.Paper) {
	paper.coefficients_at = appendTable(words, t.coefficients)
	paper.curve_at = appendTable(words, t.curve)
	paper.gain_at = appendTable(words, t.gain)
	paper.folds_at = appendTable(words, t.folds)
	paper.layers_at = appendTable(words, t.layers)
	paper.weights_at = appendTable(words, t.weights)
}

func (j *Job) pricesLength() int { return len(j.steps) * C.sizeof_Price / 4 }
