package kernel

// #include "device_layout.h"
import "C"

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/internal/planner/paper"
	"github.com/pimppi/pimppi/internal/planner/paper/warmstart"
	"github.com/pimppi/pimppi/pkg/projection"
)

// paperTables are those that only the paper's methods have. All but the coefficients stay from tick to tick.
type paperTables struct {
	of           *paper.Planner
	coefficients []C.Coefficient
	curve, gain  []C.Terms
	folds        []C.Fold
	layers       []C.Layer
	weights      []float32
	widest       int

	// Work space for the coefficients.
	gradients, initial mppi.Points
	level, first       []float64
}

func (j *Job) packPaper(problem *mppi.Problem, method *paper.Planner, header *C.Job) error {
	config, task, tables := problem.Config, &problem.Task, &j.paper
	if tables.of != method {
		if err := j.packBasis(method); err != nil {
			return err
		}
	}
	header.points = C.int(len(j.points))
	header.paper = C.Paper{
		method: C.int(slices.Index(paper.Methods, method.Method)), start: C.int(slices.Index(paper.Starts, method.Start)),
		blocks: C.int(tables.blocks() / C.kOrders), layers: C.int(len(tables.layers)), widest: C.int(tables.widest),
		rate_scale:     C.float(method.Basis[1].At(0, 1)),
		control_weight: C.float(method.ControlWeight), ridge_share: paper.RidgeShare, ridge_floor: paper.RidgeFloor,
		rate_penalty: C.float(method.RatePenalty), acceleration_penalty: C.float(method.AccelerationPenalty),
	}
	for channel, bounds := range config.Limits.ByChannel() {
		j.anchors[channel] = problem.Plan[channel].Value
		header.channels[channel].value, header.paper.domain[channel] = cRange(bounds.Value, j.anchors[channel]), cRange(paper.Domain(config)[channel], 0)
	}
	j.packCoefficients(problem, method)
	j.steps = resize(j.steps, task.Steps)
	for index := range j.steps {
		j.steps[index] = newStep(task, index+1, min(index+1, task.Steps-1))
	}

	// The world must reach as far as samples that break the limits can fly.
	faster, fasterConfig := *problem, *config
	faster.Config, fasterConfig.Limits.Airspeed.Value = &fasterConfig, paper.Domain(config)[0]
	err := j.packWorld(&faster, header)
	header.ground.ceiling_tail, header.ground.gentle_slope = 1, paper.GentleSlope
	return err
}

func (j *Job) packCoefficients(problem *mppi.Problem, method *paper.Planner) {
	solver, gradients, level, first := method.Projection, &j.paper.gradients, j.paper.level, j.paper.first
	method.BaselineGradients(problem, gradients)
	initial := paper.Initial(problem, &j.paper.initial)
	for channel, mean := range method.Mean {
		anchor := j.anchors[channel]
		for i := range level {
			level[i] = anchor
		}
		if solver != nil {
			solver.FromZero(channel, first, level, initial[channel], 1)
		}
		for i := range mean {
			coefficient := &j.paper.coefficients[i]
			j.points[i].mean[channel] = C.float(mean[i] - anchor)
			coefficient.from_zero[channel], coefficient.gradient[channel] = C.float(first[i]-anchor), C.float(gradients[channel][i])
		}
	}
}

func (j *Job) packBasis(method *paper.Planner) error {
	tables, count := &j.paper, method.Basis.Size()
	j.points, j.braking = make([]C.Point, count), nil
	*tables = paperTables{of: method, coefficients: make([]C.Coefficient, count), level: make([]float64, count), first: make([]float64, count)}
	if method.Noise != nil {
		tables.curve = termsOf(method.Noise[0])
	}
	if method.Projection == nil {
		return nil
	}
	for i := range tables.coefficients {
		tables.coefficients[i].pin = [2]C.float{C.float(method.Projection.Pin.At(i, 0)), C.float(method.Projection.Pin.At(i, 1))}
	}
	if method.Method == paper.Waypoints {
		return j.factorWaypoints(method.Projection.System)
	}
	tables.curve, tables.gain, tables.folds = termsOf(method.Basis[0]), termsOf(method.Projection.Gain), foldsOf(method.Basis)
	if method.Start.Learns() {
		tables.packNetwork(method.Network)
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

func (t *paperTables) appendTo(words *[]uint32, header *C.Paper) {
	header.coefficients_at = appendTable(words, t.coefficients)
	header.curve_at = appendTable(words, t.curve)
	header.gain_at = appendTable(words, t.gain)
	header.folds_at = appendTable(words, t.folds)
	header.layers_at = appendTable(words, t.layers)
	header.weights_at = appendTable(words, t.weights)
}

func (j *Job) gradientsLength() int { return len(j.steps) * C.sizeof_Gradient / 4 }

func (j *Job) paperLaunches(launches []Launch) []Launch {
	tiles := j.Tiles()
	launches = append(launches,
		Launch{"project_paper", tiles, Warp, mppi.Channels, 0},
		Launch{"roll_out_paper", tiles, Warp, 1 + C.kScorers, 4 * C.kRollOutShared},
	)
	if j.paper.of.Projection == nil {
		return launches
	}
	return append(launches,
		Launch{"estimate_gradients", len(j.steps), C.kAveragers, 1, 4 * C.kMomentsShared},
		Launch{"charge_controls", tiles, Warp, 1, 0},
	)
}
