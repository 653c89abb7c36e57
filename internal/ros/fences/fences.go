// Package fences joins the fence of a topic to that of the user's files, so that neither erases the other.
package fences

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/pimppi/pimppi/internal/pilot"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// published is a fence that came on the topic. Any other is taken to come from files.
type published struct{ pilot.Fence }

// FromTopic marks the result of converting a message as the topic's.
func FromTopic(input pilot.Input, err error) (pilot.Input, error) {
	if fence, is := input.(pilot.Fence); is {
		return published{fence}, err
	}
	return input, err
}

// Tap gives the pilot the space that both fences allow. With union, any one of the topic's inclusion zones will do.
func Tap(union bool) pilot.Tap {
	return func(next pilot.Driver) pilot.Driver { return &joiner{Driver: next, union: union} }
}

type joiner struct {
	pilot.Driver
	union       bool
	file, topic *rollout.Fence
}

func (j *joiner) Take(now time.Duration, input pilot.Input) error {
	switch input := input.(type) {
	case published:
		err := j.set(now, j.file, input.Fence.Fence)
		if err != nil {
			j.Drop(err)
		}
		return err
	case pilot.Fence:
		// A file may be placed after the topic has spoken. Where the two cannot be joined, the file wins.
		err := j.set(now, input.Fence, j.topic)
		if err != nil {
			_ = j.set(now, input.Fence, nil) // If this fails too, the first error has the same cause.
			j.Drop(err)
		}
		return err
	}
	return j.Driver.Take(now, input)
}

func (j *joiner) set(now time.Duration, file, topic *rollout.Fence) error {
	joined, err := join(file, topic, j.union)
	if err == nil && joined != nil {
		err = joined.Validate()
	}
	if err != nil {
		return fmt.Errorf("fence: %w", err)
	}
	j.file, j.topic = file, topic
	return j.Driver.Take(now, pilot.Fence{Fence: joined})
}

func join(file, topic *rollout.Fence, union bool) (*rollout.Fence, error) {
	if topic == nil {
		return file, nil
	}
	if file == nil {
		file = rollout.NewFence()
	}
	joined := rollout.NewFence(slices.Concat(topic.Zones, file.Zones)...) // The topic's first, so that errors number them rightly.
	joined.Heights.Min, joined.Heights.Max = max(file.Heights.Min, topic.Heights.Min), min(file.Heights.Max, topic.Heights.Max)
	joined.Union = file.Union && inclusions(file) > 1 || union && inclusions(topic) > 1
	if joined.Union && inclusions(file) > 0 && inclusions(topic) > 0 {
		return nil, errors.New("with fence.union, the topic's inclusion zones would widen the file's; give them all in one of the two")
	}
	return joined, nil
}

func inclusions(fence *rollout.Fence) (count int) {
	for _, zone := range fence.Zones {
		if !zone.Exclude {
			count++
		}
	}
	return count
}
