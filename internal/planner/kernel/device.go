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
}

// Schedule is what a GPU must hold and run to answer a job. The zero value is ready, and can be reused.
type Schedule struct {
	Lengths  [Arrays]int
	Launches []Launch
}

// DeviceEntries has every entry point in DeviceUnit, with its arguments. An array that has no length is passed as null.
var DeviceEntries = map[string][]Array{
	"project_samples":    {JobArray, ScratchArray, TilesArray},
	"roll_out_samples":   {JobArray, HeightsArray, TilesArray},
	"average_samples":    {JobArray, TilesArray, AnswerArray},
	"project_paper":      {JobArray, ScratchArray, TilesArray},
	"roll_out_paper":     {JobArray, HeightsArray, TilesArray},
	"estimate_gradients": {JobArray, TilesArray, ScratchArray}, // The projection has no more use for its scratch.
	"charge_controls":    {JobArray, TilesArray, ScratchArray},
}

// Schedule lays out for a GPU a job that is packed for a Warp.
func (j *Job) Schedule(schedule *Schedule) {
	tiles := j.Tiles()
	schedule.Lengths = [Arrays]int{
		JobArray: len(j.Words), HeightsArray: len(j.Heights), TilesArray: tiles * j.tileLength(), AnswerArray: len(j.Answer),
	}
	average := Launch{"average_samples", j.planLength(), C.kAveragers, 1, 4 * C.kAverageShared}
	if j.paper.of != nil {
		schedule.Lengths[ScratchArray] = tiles * j.scratchLength()
		schedule.Launches = append(j.paperLaunches(schedule.Launches[:0]), average)
		return
	}
	tableBytes, scratch := int(j.header().steps_at), mppi.Channels*j.scratchLength()
	projectBytes := tableBytes + 4*(scratch+Warp*j.planLength())
	if projectBytes > SharedLimit {
		projectBytes, schedule.Lengths[ScratchArray] = tableBytes, tiles*scratch
	}
	schedule.Launches = append(schedule.Launches[:0],
		Launch{"project_samples", tiles, Warp, mppi.Channels, projectBytes},
		Launch{"roll_out_samples", tiles, Warp, 1 + C.kScorers, 4 * C.kRollOutShared},
		average,
	)
}
