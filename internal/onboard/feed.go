package onboard

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/onboard/site"
	"github.com/pimppi/pimppi/internal/topics"
	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	// MaxFenceSources is far more than the autopilot and a few tools.
	MaxFenceSources = 32
	// The aircraft moves a few metres between two looks, and the site holds kilometres of ground.
	feedPeriod = 200 * time.Millisecond
	// In simulated time, where ticks wait for the site.
	refreshPeriod = time.Second
)

// placed is an input that came from the site.
type placed struct{ guidance.Input }

// downloaded is a mission on its way to the site. It goes by way of Take, so that it keeps its turn among goals and paths.
type downloaded struct {
	guidance.Input // nil
	*site.Download
}

// Hear converts a message that arrived at a time on ROS's clock, for the caller to pass to Take. The origin and
// fences give no input: they reach guidance by way of the site, together with the user's files. Any goroutine may call it.
func (r *Runtime) Hear(message topics.Input, arrival time.Time) (guidance.Input, error) {
	input, err := message.Input(arrival)
	if err != nil {
		return nil, err
	}
	switch message := message.(type) {
	case *topics.Odometry:
		r.clouds.mapper.Follow(message, arrival)
	case *topics.PointCloud2:
		return r.clouds.mapper.Read(message, arrival)
	case *topics.Origin:
		origin, home, err := message.Place()
		if err == nil {
			r.change(func() { r.view.Origin, r.view.Home = &origin, home })
		}
		return nil, err
	case *topics.Mission:
		r.change(func() { r.outline = message.Stamp })
		return downloaded{Download: &site.Download{Program: message.Program(), Start: int(message.Current)}}, nil
	case *topics.Path:
		r.mutex.Lock()
		defer r.mutex.Unlock()
		if message.Stamp == r.outline && r.outline != (topics.Time{}) {
			return nil, nil
		}
	case *topics.AutopilotState:
		r.mutex.Lock()
		defer r.mutex.Unlock()
		if message.Firmware == geo.ArduPlane || message.Firmware == geo.PX4 {
			r.view.Firmware = message.Firmware
		}
	case *topics.Fence:
		return nil, r.SetFence(message.Source, input.(guidance.Fence).Fence)
	case *topics.LayeredZoneArray:
		return nil, r.SetFence("zones: "+message.Source, input.(guidance.Fence).Fence)
	}
	return input, nil
}

// SetFence replaces the fence of one source, or with nil removes it. Any goroutine may call it.
func (r *Runtime) SetFence(source string, fence *rollout.Fence) (err error) {
	if fence != nil {
		if err := fence.Validate(); err != nil {
			return fmt.Errorf("fence: %w", err)
		}
	}
	r.change(func() {
		switch {
		case fence == nil:
			delete(r.fences, source)
		case r.fences[source] == nil && len(r.fences) == MaxFenceSources:
			err = fmt.Errorf("fence: %.40q is one source too many; the limit is %d, so keep to one name for each sender", source, MaxFenceSources)
		default:
			r.fences[source] = fence
		}
		r.view.Fences = nil
		for _, name := range slices.Sorted(maps.Keys(r.fences)) {
			r.view.Fences = append(r.view.Fences, r.fences[name])
		}
	})
	return err
}

func (r *Runtime) change(edit func()) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	edit()
	select {
	case r.changed <- struct{}{}:
	default:
	}
}

func (r *Runtime) look(ctx context.Context) site.Update {
	r.mutex.Lock()
	view := r.view
	r.mutex.Unlock()
	update := r.place(ctx, view)
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.ground = update.Ground
	return update
}

func (r *Runtime) takePlaced(now time.Duration, update site.Update) error {
	err := update.Err
	for _, input := range update.Inputs {
		err = errors.Join(err, r.Take(now, placed{input}))
	}
	return err
}

// Refresh updates the site and searches routes at once, if that is due. It is for simulated time, which can wait while a file is read.
func (r *Runtime) Refresh(ctx context.Context, now time.Duration) ([]site.Note, error) {
	select {
	case <-r.changed:
		r.due = now
	default:
	}
	if r.place == nil || now < r.due {
		return nil, r.answerDue(ctx, now)
	}
	r.due = now.Truncate(refreshPeriod) + refreshPeriod
	update := r.look(ctx)
	return update.Notes, errors.Join(r.takePlaced(now, update), r.answerDue(ctx, now))
}

// Feed updates the site, searches routes and reads clouds until the context ends. Reading a file may take seconds, so in real time this runs on a goroutine
// of its own, beside the ticks. Put must lead to Take, and tell gets each note for the user.
func (r *Runtime) Feed(ctx context.Context, put func(guidance.Input, error), tell func(site.Note)) {
	var workers sync.WaitGroup
	defer workers.Wait()
	workers.Go(func() { r.answerLive(ctx, put) })
	workers.Go(func() { r.readClouds(ctx, put) })
	looks := time.NewTicker(feedPeriod)
	defer looks.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-looks.C:
		case <-r.changed:
		}
		update := r.look(ctx)
		if ctx.Err() != nil {
			return // A read that was cut short is no fault of the file's.
		}
		for _, input := range update.Inputs {
			put(placed{input}, nil)
		}
		for _, note := range update.Notes {
			tell(note)
		}
		if update.Err != nil {
			tell(site.Note{Warning: true, Text: update.Err.Error()})
		}
	}
}
