package kernel

// #include "job.h"
import "C"

import (
	"math"
	"slices"
	"unsafe"

	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/internal/planner/noise"
	"github.com/pimppi/pimppi/internal/planner/paper"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Job is a problem packed as job.h describes. The zero value is ready, and once it has grown, packing allocates nothing.
type Job struct {
	Words   []uint32  // the packed job
	Heights []float32 // the terrain's
	// What the kernel gives back.
	Answer, Samples []float32

	width   int // of a tile
	anchors [mppi.Channels]float64

	// The header and the tables, before they are joined.
	next    C.Job
	points  []C.Point
	braking []C.Braking
	steps   []C.Step
	spheres []C.Spheres
	zones   []C.Zone
	edges   []C.Edge
	shapes  []C.Shape
	bounds  []C.Bounds

	band, mean []float64
	arrivals   []arrival
	nearShapes []nearShape
	weights    rollout.Weights // a copy, or the table of terms would make the problem escape to the heap

	paper paperTables
}

// Pack replaces the job with a problem, for tiles of a width. Samples gets room for the tiles of the first so many samples.
func (j *Job) Pack(problem *mppi.Problem, width, samples int) error {
	config, task, knots := problem.Config, &problem.Task, problem.Plan[0].Knots
	key := noise.NewKey(config.Seed, problem.Tick)
	sinYaw, cosYaw := math.Sincos(task.Start.Yaw)
	header := &j.next
	*header = C.Job{
		samples: C.int(config.Samples), points: C.int(knots.Points - 1), steps: C.int(task.Steps), iterations: C.int(config.Iterations),
		key_low: C.unsigned(key.Low), key_high: C.unsigned(key.High), normal_scale: C.float(noise.NormalScale),
		penalty: C.float(config.Penalty), inverse_temperature: finiteFloat(1 / config.Temperature),
		spacing: C.float(knots.Spacing.Seconds()), first_interval: C.float(knots.Interval(0)), first_gap: C.float(knots.Gap(1)),
		step: C.float(task.Step.Seconds()), inverse_step: C.float(1 / task.Step.Seconds()),
		gravity: rollout.Gravity, inverse_gravity: 1 / rollout.Gravity, turn_gain: C.float(task.Model.TurnGain),
		cos_yaw: C.float(cosYaw), sin_yaw: C.float(sinYaw),
		climb: cRange(task.Model.Climb, 0),
	}
	j.packChannels(problem, header)
	if err := j.packMethod(problem, header); err != nil {
		return err
	}

	j.Words = slices.Grow(j.Words[:0], C.sizeof_Job/4)[:C.sizeof_Job/4]
	header.points_at = appendTable(&j.Words, j.points)
	header.braking_at = appendTable(&j.Words, j.braking)
	header.steps_at = appendTable(&j.Words, j.steps)
	header.spheres_at = appendTable(&j.Words, j.spheres)
	header.zones_at = appendTable(&j.Words, j.zones)
	header.edges_at = appendTable(&j.Words, j.edges)
	header.shapes_at = appendTable(&j.Words, j.shapes)
	header.bounds_at = appendTable(&j.Words, j.bounds)
	j.paper.appendTo(&j.Words, &header.paper)
	*j.header(), j.width = *header, width
	j.Answer = aligned(j.Answer, C.sizeof_Answer/4+2*j.planLength())
	j.Samples = aligned(j.Samples, min((samples+width-1)/width, j.Tiles())*j.tileLength())
	return nil
}

func (j *Job) packMethod(problem *mppi.Problem, header *C.Job) error {
	if method, ok := problem.Method.(*paper.Planner); ok {
		return j.packPaper(problem, method, header)
	}
	if j.paper.of != nil {
		j.paper, j.points = paperTables{}, nil
	}
	if err := j.packPoints(problem); err != nil {
		return err
	}
	j.packSteps(problem)
	return j.packWorld(problem, header)
}

// Tiles returns how many tiles hold the samples.
func (j *Job) Tiles() int { return (int(j.header().samples) + j.width - 1) / j.width }

// tileLength returns the floats in a tile: for each sample, a cost and the free points of every channel.
func (j *Job) tileLength() int { return j.width * (1 + j.planLength()) }

// scratchLength returns the floats of scratch that one channel of a tile needs. It matches scratch_length in projection.h.
// With the paper's methods it serves all three, as paper_projection.h lays it out, and then the control cost's gradients.
func (j *Job) scratchLength() int {
	if j.paper.of != nil {
		return max(j.width*(3*j.planLength()+mppi.Channels*j.paper.blocks()+2*j.paper.widest), j.gradientsLength())
	}
	return j.width * (4*len(j.points) + 1)
}

// Unpack fills a solution from the Answer, and as many of its samples as it has room for.
func (j *Job) Unpack(solution *mppi.Solution) {
	statistics, plans := (*C.Answer)(unsafe.Pointer(&j.Answer[0])), j.Answer[C.sizeof_Answer/4:]
	solution.BestCost = float64(statistics.best_cost)
	solution.EffectiveSamples = float64(statistics.weight_sum * statistics.weight_sum / statistics.squared_weight_sum)
	j.unpackPoints(plans, 1, &solution.Mean)
	j.unpackPoints(plans[j.planLength():], 1, &solution.Best)
	for m := range min(len(solution.Samples), int(j.header().samples)) {
		lane := j.Samples[m/j.width*j.tileLength()+m%j.width:]
		solution.Samples[m].Cost = float64(lane[0])
		j.unpackPoints(lane[j.width:], j.width, &solution.Samples[m].Points)
	}
}

func (j *Job) unpackPoints(values []float32, stride int, points *mppi.Points) {
	points.Resize(len(j.points))
	for channel := range points {
		for i := range points[channel] {
			points[channel][i] = j.anchors[channel] + float64(values[(channel*len(j.points)+i)*stride])
		}
	}
}

func (j *Job) planLength() int { return mppi.Channels * len(j.points) }

func (j *Job) header() *C.Job { return (*C.Job)(unsafe.Pointer(&j.Words[0])) }

// appendTable returns where the rows start, in bytes. Every field in job.h is one word wide.
func appendTable[Row any](words *[]uint32, rows []Row) C.int {
	at := C.int(4 * len(*words))
	if len(rows) > 0 {
		*words = append(*words, unsafe.Slice((*uint32)(unsafe.Pointer(&rows[0])), len(rows)*int(unsafe.Sizeof(rows[0]))/4)...)
	}
	return at
}

func resize[T any](values []T, length int) []T { return slices.Grow(values[:0], length)[:length] }

// finiteFloat keeps infinity out of the kernel, where it would turn a zero weight into NaN.
func finiteFloat(x float64) C.float { return C.float(projection.Symmetric(1e30).Clamp(x)) }

func cRange(r projection.Range, origin float64) C.Range {
	return C.Range{min: finiteFloat(r.Min - origin), max: finiteFloat(r.Max - origin)}
}

// cDown turns heights into the range of down that they span, seen from a position.
func cDown(heights projection.Range, from rollout.Vector) C.Range {
	return cRange(projection.Range{Min: -heights.Max, Max: -heights.Min}, from.Down)
}

func cVector(v rollout.Vector) C.Vector {
	return C.Vector{north: C.float(v.North), east: C.float(v.East), down: C.float(v.Down)}
}
