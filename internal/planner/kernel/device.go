package kernel

// #include "device_layout.h"
import "C"

import (
	"embed"

	"github.com/pimppi/pimppi/internal/planner/mppi"
)

// Sources holds the kernel, to be compiled for the GPU that is found. DeviceUnit is the file to start from.
//
//go:embed *.h *.cu
var Sources embed.FS

// DeviceUnit is the compile unit of the GPU's entry points.
const DeviceUnit = "device.cu"

// Warp is the number of samples in a tile on a GPU.
const Warp = C.kWarp

// SharedLimit is the shared memory, in bytes, that every GPU gives a block.
const SharedLimit = 48 << 10

// Array names a block of memory on the GPU.
type Array int

// The arrays. Their elements are all four bytes wide.
const (
	JobArray Array = iota
	HeightsArray
	ScratchArray
	TilesArray
	AnswerArray
	Arrays // how many there are
)

// Launch is one call of an entry point. Each block is Width by Height threads.
type Launch struct {
	Entry                 string
	Blocks, Width, Height int
	SharedBytes           int
	Arguments             []Array // one that has no length is passed as null
}

// Schedule is what a GPU must hold and run to answer a job. The zero value is ready, and can be reused.
type Schedule struct {
	Lengths  [Arrays]int
	Launches []Launch
}

// DeviceEntries names every entry point in DeviceUnit.
var DeviceEntries = []string{projectEntry, rollOutEntry, averageEntry, projectPaperEntry, rollOutPaperEntry, estimateEntry, chargeEntry}

const (
	projectEntry = "project_samples"
	rollOutEntry = "roll_out_samples"
	averageEntry = "average_samples"

	projectPaperEntry = "project_paper"
	rollOutPaperEntry = "roll_out_paper"
	estimateEntry     = "estimate_prices"
	chargeEntry       = "charge_controls"
)

var (
	projectArguments = []Array{JobArray, ScratchArray, TilesArray}
	rollOutArguments = []Array{JobArray, HeightsArray, TilesArray}
	averageArguments = []Array{JobArray, TilesArray, AnswerArray}
	priceArguments   = []Array{JobArray, TilesArray, ScratchArray} // The projection has no more use for its scratch.
)

// Heights returns the terrain's, for a copy to a device.
func (j *Job) Heights() []float32 { return j.heights }

// Schedule lays the job out for a GPU.
func (j *Job) Schedule(schedule *Schedule) {
	tiles := j.Tiles(Warp)
	schedule.Lengths = [Arrays]int{
		JobArray: len(j.words), HeightsArray: len(j.heights), TilesArray: tiles * j.TileLength(Warp), AnswerArray: j.AnswerLength(),
	}
	average := Launch{averageEntry, j.planLength(), C.kAveragers, 1, 4 * C.kAverageShared, averageArguments}
	if j.paper.of != nil {
		schedule.Lengths[ScratchArray] = tiles * j.ScratchLength(Warp)
		schedule.Launches = append(j.paperLaunches(schedule.Launches[:0]), average)
		return
	}
	tableBytes, scratch := int(j.header().steps_at), mppi.Channels*j.ScratchLength(Warp)
	projectBytes := tableBytes + 4*(scratch+Warp*j.planLength())
	if projectBytes > SharedLimit {
		projectBytes, schedule.Lengths[ScratchArray] = tableBytes, tiles*scratch
	}
	schedule.Launches = append(schedule.Launches[:0],
		Launch{projectEntry, tiles, Warp, mppi.Channels, projectBytes, projectArguments},
		Launch{rollOutEntry, tiles, Warp, 1 + C.kPricers, 4 * C.kRollOutShared, rollOutArguments},
		average,
	)
}

func (j *Job) paperLaunches(launches []Launch) []Launch {
	tiles := j.Tiles(Warp)
	launches = append(launches,
		Launch{projectPaperEntry, tiles, Warp, mppi.Channels, 0, projectArguments},
		Launch{rollOutPaperEntry, tiles, Warp, 1 + C.kPricers, 4 * C.kRollOutShared, rollOutArguments},
	)
	if j.paper.of.Projection == nil {
		return launches
	}
	return append(launches,
		Launch{estimateEntry, len(j.steps), C.kAveragers, 1, 4 * C.kMomentsShared, priceArguments},
		Launch{chargeEntry, tiles, Warp, 1, 0, priceArguments},
	)
}
