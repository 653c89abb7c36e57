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
	words   []uint32
	heights []float32
	anchors [mppi.Channels]float64

	// The header and the tables, before they are joined.
	next    C.Job
	points  []C.Point
	braking []C.Braking
	steps   []C.Step
	spheres []C.Spheres
	zones   []C.Zone
	edges   []C.Edge

	band, mean []float64
	arrivals   []arrival

	paper paperTables
}

// Pack replaces the job with a problem.
func (j *Job) Pack(problem *mppi.Problem) error {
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

	j.words = slices.Grow(j.words[:0], C.sizeof_Job/4)[:C.sizeof_Job/4]
	header.points_at = appendTable(&j.words, j.points)
	header.braking_at = appendTable(&j.words, j.braking)
	header.steps_at = appendTable(&j.words, j.steps)
	header.spheres_at = appendTable(&j.words, j.spheres)
	header.zones_at = appendTable(&j.words, j.zones)
	header.edges_at = appendTable(&j.words, j.edges)
	j.paper.appendTo(&j.words, &header.paper)
	*j.header() = *header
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

// Words returns the packed job, for a copy to a device.
func (j *Job) Words() []uint32 { return j.words }

// Tiles returns how many tiles of a width hold the samples.
func (j *Job) Tiles(width int) int { return (int(j.header().samples) + width - 1) / width }

// TileLength returns the floats in a tile: for each sample, a cost and the free points of every channel.
func (j *Job) TileLength(width int) int { return width * (1 + j.planLength()) }

// ScratchLength returns the floats of scratch that one channel of a tile needs. It matches scratch_length in projection.h.
// With the paper's methods it serves all three, as paper_projection.h lays it out, and then the control cost's prices.
func (j *Job) ScratchLength(width int) int {
	if j.paper.of != nil {
		return max(width*(3*j.planLength()+mppi.Channels*j.paper.blocks()+2*j.paper.widest), j.pricesLength())
	}
	return width * (4*len(j.points) + 1)
}

// AnswerLength returns the floats in an answer.
func (j *Job) AnswerLength() int { return C.sizeof_Answer/4 + 2*j.planLength() }

// Unpack fills a solution from an answer, all but its Samples.
func (j *Job) Unpack(answer []float32, solution *mppi.Solution) {
	statistics, plans := (*C.Answer)(unsafe.Pointer(&answer[0])), answer[C.sizeof_Answer/4:]
	solution.BestCost = float64(statistics.best_cost)
	solution.EffectiveSamples = float64(statistics.weight_sum * statistics.weight_sum / statistics.squared_weight_sum)
	j.unpackPoints(plans, 1, &solution.Mean)
	j.unpackPoints(plans[j.planLength():], 1, &solution.Best)
}

// UnpackSamples fills samples from tiles of a width.
func (j *Job) UnpackSamples(tiles []float32, width int, samples []mppi.Sample) {
	for m := range min(len(samples), int(j.header().samples)) {
		lane := tiles[m/width*j.TileLength(width)+m%width:]
		samples[m].Cost = float64(lane[0])
		j.unpackPoints(lane[width:], width, &samples[m].Points)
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

func (j *Job) header() *C.Job { return (*C.Job)(unsafe.Pointer(&j.words[0])) }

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

func cVector(v rollout.Vector) C.Vector {
	return C.Vector{north: C.float(v.North), east: C.float(v.East), down: C.float(v.Down)}
}
