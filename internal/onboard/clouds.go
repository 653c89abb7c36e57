package onboard

import (
	"context"
	"errors"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/onboard/cloud"
	"github.com/pimppi/pimppi/internal/topics"
)

// cloudQueue rides out half a second of a busy processor at 10 Hz.
const cloudQueue = 5

type clouds struct {
	mapper *cloud.Mapper
	queue  chan queuedCloud
}

type queuedCloud struct {
	message *topics.PointCloud2
	arrival time.Time
}

// mount sets the sensor. One that is named is expected, so that the operator hears of it if no cloud ever comes.
func (r *Runtime) mount(settings cloud.Settings) error {
	if r.clouds.mapper = cloud.NewMapper(settings); settings.Frame == "" {
		return nil
	}
	return r.Take(0, guidance.Sensed{})
}

// Queue leaves a cloud for Feed to hear, so that in real time it holds up neither the ticks nor the odometry. Any goroutine may call it.
func (r *Runtime) Queue(message *topics.PointCloud2, arrival time.Time) error {
	select {
	case r.clouds.queue <- queuedCloud{message, arrival}:
		return nil
	default:
		return errors.New("points: clouds come faster than they can be read, so one is left out; send fewer points or fewer clouds")
	}
}

func (r *Runtime) readClouds(ctx context.Context, put func(guidance.Input, error)) {
	for {
		select {
		case <-ctx.Done():
			return
		case next := <-r.clouds.queue:
			if input, err := r.Hear(next.message, next.arrival); input != nil || err != nil {
				put(input, err)
			}
		}
	}
}
