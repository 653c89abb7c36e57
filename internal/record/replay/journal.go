package replay

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/onboard"
	"github.com/pimppi/pimppi/internal/record/bag"
	"github.com/pimppi/pimppi/internal/record/bag/store"
	"github.com/pimppi/pimppi/internal/support/textfile"
)

// journal plays a bag that pimppi recorded.
type journal struct {
	*player
	given      *onboard.Values
	parameters bag.Parameters   // as last recorded
	terrain    guidance.Terrain // likewise
	backend    *follower
	sequence   uint64 // of the entry that is due
	ended      bool
}

func (p *player) playJournal(ctx context.Context, files *store.Bag, given *onboard.Values) error {
	j, decoders := journal{player: p, given: given}, decoders{}
	for message := range files.Messages(func(topic *store.Topic) bool { return bag.InJournal(topic.Type) }) {
		decoder, err := decoders.of(message.Topic)
		if err != nil {
			return err
		}
		entry, err := decoder.Entry(message.Data)
		if err != nil && p.runtime == nil {
			return fmt.Errorf("its first message is damaged: %w", err)
		} else if err != nil {
			p.warn(fmt.Sprintf("a message on %s is damaged: %v", textfile.Quote(message.Topic.Name), err))
			continue
		}
		if entry.What == nil {
			j.inexact(fmt.Sprintf("it has entries of the type %s, which only a later release knows", textfile.Quote(message.Topic.Type)))
		}
		if err := j.play(ctx, entry); err != nil || p.done {
			return err
		}
	}
	if !j.ended {
		p.warn("the recording has no end, as when the recorder is killed or a file is missing; it is replayed as far as it goes")
	}
	return nil
}

// decoders are by topic.
type decoders map[*store.Topic]*bag.Decoder

func (d decoders) of(topic *store.Topic) (_ *bag.Decoder, err error) {
	if d[topic] == nil {
		if d[topic], err = bag.NewDecoder(topic.Type, topic.Schema); err != nil {
			return nil, fmt.Errorf("the schema of %s cannot be read: %w", textfile.Quote(topic.Name), err)
		}
	}
	return d[topic], nil
}

func (j *journal) play(ctx context.Context, entry bag.Entry) error {
	if entry.Sequence < j.sequence {
		return errors.New("its files are out of order, or come from more than one recording; give one of them")
	}
	if lost := entry.Sequence - j.sequence; lost > 0 {
		if j.result.Lost += lost; j.result.Lost == lost {
			j.inexact(fmt.Sprintf("entries are missing from %.2f s on, as when the disk was too slow", j.result.Duration))
		}
		j.result.Log.Note(fmt.Sprintf("%d entries of the recording are missing here", lost))
	}
	j.sequence = entry.Sequence + 1
	now, err := j.reach(ctx, entry.Time)
	if err != nil || j.done {
		return err
	}
	switch what := entry.What.(type) {
	case bag.Start:
		return j.start(now, what)
	case bag.Parameters:
		j.result.Log.Note("parameters: " + describeChange(j.parameters.Parameters, what.Parameters))
		j.parameters = what
		return j.configure(now)
	case guidance.Terrain:
		j.terrain = what
		j.giveTerrain(now)
	case guidance.Input:
		_ = j.offer(now, what) // Guidance counts what it refuses, as it did in flight.
	case bag.Drop:
		if j.simulation == nil {
			j.runtime.Drop(errors.New(what.Cause))
		}
	case bag.Tick:
		if j.simulation == nil {
			if err := j.backend.follow(what.Status); err != nil {
				return err
			}
		}
		return j.offerTick(ctx, now, &what)
	case bag.End:
		j.ended = true
	}
	return nil
}

func (j *journal) inexact(reason string) {
	if j.result.Inexact == "" {
		j.result.Inexact = reason
	}
	j.warn("replay need not be exact: " + reason)
}

func (j *journal) start(now time.Duration, start bag.Start) (err error) {
	if start.Layout > bag.Layout {
		return fmt.Errorf("its layout has version %d, and this pimppi reads up to %d; use a later release", start.Layout, bag.Layout)
	}
	if here := bag.Here(); start.Platform != here {
		j.inexact(fmt.Sprintf("it was recorded by %q, and this is %q", start.Platform, here))
	}
	j.parameters = bag.Parameters{Parameters: start.Parameters, Weights: start.Weights}
	if start.Name != "" {
		j.result.Name = start.Name
	}
	// The user's parameters are tried at once, even if they are for later.
	_, _, err = restore(j.parameters, j.given, j.inexact)
	if err == nil {
		err = j.settle()
	}
	if err != nil {
		return err
	}
	j.backend = &follower{threads: j.given.Settings.Threads, inexact: j.inexact}
	if j.runtime, err = onboard.New(j.settings.Guidance, j.backend, j.result.Log.Tap); err != nil {
		return err
	}
	j.takeOver = func(now time.Duration) error {
		j.backend.fault = nil
		err := errors.Join(j.configure(now), j.chooseBackend())
		j.giveTerrain(now)
		return err
	}
	return errors.Join(j.chooseBackend(), j.giveGoal(now))
}

// settle works out the settings in force.
func (j *journal) settle() (err error) {
	given := j.given
	if !j.overriding() {
		given = onboard.Table.New()
	}
	var changed []string
	j.settings, changed, err = restore(j.parameters, given, j.inexact)
	if j.options.Goal != nil && j.overriding() {
		changed = append(changed, "the goal")
	}
	for _, name := range changed {
		switch {
		case name == "threads" || slices.Contains(j.result.Changed, name):
		case reachesGuidance(name) || slices.Contains([]string{"the goal", "preset", "backend", "terrain.band", "terrain.floor"}, name) || name == "rate" && j.simulation != nil:
			j.result.Changed = append(j.result.Changed, name)
		default:
			j.warn(name + " has no effect here, as the bag holds its own ticks and world; --topic odometry=NAME plays its topics instead")
		}
	}
	return err
}

func (j *journal) configure(now time.Duration) error {
	if err := j.settle(); err != nil {
		return err
	}
	// What guidance refused in flight, it is to refuse again.
	if err := j.take(now, guidance.Settings{Config: j.settings.Guidance}); err != nil && len(j.result.Changed) > 0 {
		return fmt.Errorf("the parameters cannot change at %.1f s: %w", j.result.Duration, err)
	}
	return nil
}

func (j *journal) chooseBackend() error {
	if _, set := j.given.Origin("backend"); !set || !j.overriding() {
		return nil
	}
	return j.backend.choose(j.settings.Backend)
}

func (j *journal) giveTerrain(now time.Duration) {
	terrain := j.terrain
	if slices.Contains(j.result.Changed, "terrain.band") || slices.Contains(j.result.Changed, "terrain.floor") {
		terrain.Band = j.settings.Terrain.Range()
	}
	_ = j.offer(now, terrain) // Likewise refused in flight, if at all.
}
