// Package survey keeps the pilot supplied with terrain, fences and the mission. Reading a file may take
// seconds, so that happens on a goroutine of its own, beside the control loop. It needs no ROS.
package survey

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/onboard/site"
	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	// MaxFenceSources is far more than the autopilot and a few tools.
	MaxFenceSources = 32
	// The aircraft moves a few metres between two looks, and the site holds kilometres of ground.
	lookPeriod = 200 * time.Millisecond
)

// Site is the part of [site.Site] that is used here.
type Site interface {
	Update(context.Context, site.View) site.Update
}

// Surveyor stands in front of the pilot, to learn where the aircraft is and where it has been sent.
type Surveyor struct {
	guidance.Driver
	changed  chan struct{}
	diverted bool // by a goal or a path from the user; it belongs to the pilot's goroutine

	mutex  sync.Mutex
	view   site.View // What it points to is replaced, never changed.
	fences map[string]*rollout.Fence
}

// New returns a surveyor, which the loop must drive in place of the pilot.
func New(next guidance.Driver) *Surveyor {
	return &Surveyor{Driver: next, changed: make(chan struct{}, 1), fences: map[string]*rollout.Fence{}}
}

// placed is an input that came from the site.
type placed struct{ guidance.Input }

// Take implements [guidance.Driver].
func (s *Surveyor) Take(now time.Duration, input guidance.Input) error {
	if input, is := input.(placed); is {
		if _, mission := input.Input.(guidance.Path); mission && s.diverted {
			return nil // The user spoke while the mission was being placed, and wins.
		}
		return s.Driver.Take(now, input.Input)
	}
	if err := s.Driver.Take(now, input); err != nil {
		return err
	}
	switch input := input.(type) {
	case guidance.Odometry:
		s.mutex.Lock()
		defer s.mutex.Unlock()
		s.view.Aircraft = &input.Position
	case guidance.Goal:
		s.divert(input.Position)
	case guidance.Path:
		s.divert(input.Waypoints...)
	}
	return nil
}

func (s *Surveyor) divert(targets ...rollout.Vector) {
	s.diverted = s.diverted || len(targets) > 0
	s.change(func() { s.view.Targets = slices.Clone(targets) })
}

// SetOrigin takes the autopilot's origin, and its home or nil. Any goroutine may call it.
func (s *Surveyor) SetOrigin(origin geo.Origin, home *rollout.Vector) {
	s.change(func() { s.view.Origin, s.view.Home = &origin, home })
}

// SetFence replaces the fence of one source, or with nil removes it. Any goroutine may call it.
func (s *Surveyor) SetFence(source string, fence *rollout.Fence) (err error) {
	if fence != nil {
		if err := fence.Validate(); err != nil {
			return fmt.Errorf("fence: %w", err)
		}
	}
	s.change(func() {
		switch {
		case fence == nil:
			delete(s.fences, source)
		case s.fences[source] == nil && len(s.fences) == MaxFenceSources:
			err = fmt.Errorf("fence: %.40q is one source too many; the limit is %d, so keep to one name for each sender", source, MaxFenceSources)
		default:
			s.fences[source] = fence
		}
		s.view.Fences = nil
		for _, name := range slices.Sorted(maps.Keys(s.fences)) {
			s.view.Fences = append(s.view.Fences, s.fences[name])
		}
	})
	return err
}

func (s *Surveyor) change(edit func()) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	edit()
	select {
	case s.changed <- struct{}{}:
	default:
	}
}

// Run updates the site until the context ends. Put must lead to Take, and tell gets each note for the user.
func (s *Surveyor) Run(ctx context.Context, world Site, put func(guidance.Input, error), tell func(site.Note)) {
	looks := time.NewTicker(lookPeriod)
	defer looks.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-looks.C:
		case <-s.changed:
		}
		s.mutex.Lock()
		view := s.view
		s.mutex.Unlock()

		update := world.Update(ctx, view)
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
