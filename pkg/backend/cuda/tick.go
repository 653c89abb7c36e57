//go:build cuda

package cuda

import (
	"github.com/pimppi/pimppi/internal/planner/gpu"
	"github.com/pimppi/pimppi/internal/planner/kernel"
	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// A job's length changes with the obstacles in reach. This many spare words hold over 9000 more.
const jobHeadroom = 1 << 16

// tick is all that the driver's thread touches. It shares nothing that changes with the caller's
// problem or solution, so a call that hangs and later wakes can harm neither.
type tick struct {
	context   gpu.Context
	buffers   [kernel.Arrays]gpu.Buffer
	null      gpu.Buffer
	arguments []*gpu.Buffer

	job        kernel.Job
	schedule   kernel.Schedule
	terrain    *rollout.Terrain // the last that was uploaded
	newHeights []float32        // empty when the GPU has them already
}

// prepare does the part of a tick that needs no driver.
func (t *tick) prepare(problem *mppi.Problem, samples int) error {
	if err := t.job.Pack(problem, kernel.Warp, samples); err != nil {
		return err
	}
	t.job.Schedule(&t.schedule)
	t.newHeights = nil
	if terrain := problem.Task.World.Terrain; terrain != nil && terrain != t.terrain {
		t.terrain, t.newHeights = terrain, t.job.Heights
	}
	return nil
}

// steady reports whether run will neither allocate nor upload terrain.
func (t *tick) steady() bool {
	for array, length := range t.schedule.Lengths {
		if !t.buffers[array].Holds(length) {
			return false
		}
	}
	return len(t.newHeights) == 0
}

func (t *tick) run() error {
	if err := t.grow(); err != nil {
		return err
	}
	if len(t.newHeights) > 0 {
		if err := gpu.Upload(&t.buffers[kernel.HeightsArray], t.newHeights); err != nil {
			return err
		}
	}
	if err := gpu.Upload(&t.buffers[kernel.JobArray], t.job.Words); err != nil {
		return err
	}
	for _, launch := range t.schedule.Launches {
		if err := t.launch(launch); err != nil {
			return err
		}
	}
	if err := gpu.Download(t.job.Answer, &t.buffers[kernel.AnswerArray]); err != nil || len(t.job.Samples) == 0 {
		return err
	}
	return gpu.Download(t.job.Samples, &t.buffers[kernel.TilesArray])
}

func (t *tick) grow() error {
	for array, length := range t.schedule.Lengths {
		if t.buffers[array].Holds(length) {
			continue
		}
		if kernel.Array(array) == kernel.JobArray {
			length += jobHeadroom
		}
		if err := t.buffers[array].Replace(length); err != nil {
			return err
		}
	}
	return nil
}

func (t *tick) launch(launch kernel.Launch) error {
	t.arguments = t.arguments[:0]
	for _, array := range kernel.DeviceEntries[launch.Entry] {
		buffer := &t.buffers[array]
		if t.schedule.Lengths[array] == 0 {
			buffer = &t.null
		}
		t.arguments = append(t.arguments, buffer)
	}
	return t.context.Launch(launch.Entry, launch.Blocks, launch.Width, launch.Height, launch.SharedBytes, t.arguments)
}
