package replay

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/onboard"
	"github.com/pimppi/pimppi/internal/record/bag/store"
	"github.com/pimppi/pimppi/internal/support/textfile"
	"github.com/pimppi/pimppi/internal/topics"
)

// topicPlayer plays a bag with no journal, as the node would have heard it, ticking at the rate.
type topicPlayer struct {
	*player
	roles    map[string]string // the node's topic, by the bag's
	decoders decoders
	world    string // the odometry's frame

	next, until time.Duration // the next tick, and the last that is worth making without more odometry
	refused     int
	lastRefusal error
}

func (p *player) playTopics(ctx context.Context, files *store.Bag, given *onboard.Values) error {
	roles, err := mapTopics(files.Topics(), p.options.Topics, p.warn)
	if err != nil {
		return err
	}
	if p.options.Check {
		return errors.New("--check needs a bag that pimppi recorded, with its journal: other bags do not say when each tick was made")
	}
	if p.runtime, err = onboard.Start(ctx, given, p.result.Log.Tap); err != nil {
		return err
	}
	p.settings = given.Settings
	p.tell(p.runtime.Notes, nil)
	if err := p.giveGoal(0); err != nil {
		return err
	}
	t := topicPlayer{player: p, roles: roles, decoders: decoders{}, until: -1}
	if err := t.play(ctx, files); err != nil {
		return err
	}
	switch {
	case p.result.Setpoints == 0 && t.refused > 0:
		return fmt.Errorf("no setpoint came of it, as %d messages were refused; the last: %w", t.refused, t.lastRefusal)
	case p.result.Ticks == 0:
		return errors.New("its odometry topic holds no message")
	case t.refused > 0:
		p.warn(fmt.Sprintf("%d messages were refused; the last: %v", t.refused, t.lastRefusal))
	}
	return nil
}

func (t *topicPlayer) play(ctx context.Context, files *store.Bag) error {
	names := slices.SortedFunc(maps.Keys(t.roles), func(a, b string) int {
		return slices.Index(inputs, t.roles[a]) - slices.Index(inputs, t.roles[b])
	})
	if err := t.findWorld(files, names[0]); err != nil {
		return err
	}
	var origin *int64
	var latest time.Duration
	for message := range files.Merged(names) {
		if origin == nil {
			origin = new(message.Time)
		}
		latest = max(latest, time.Duration(message.Time-*origin))
		if err := t.tickBefore(ctx, latest); err != nil {
			return err
		}
		now, err := t.reach(ctx, latest)
		if err != nil || t.done {
			return err
		}
		if err := t.hear(now, message); err != nil {
			return err
		}
	}
	return t.tickBefore(ctx, latest+1)
}

// findWorld takes the odometry's frame for the world, where the node would refuse any but its own.
func (t *topicPlayer) findWorld(files *store.Bag, odometry string) error {
	for first := range files.Merged([]string{odometry}) {
		decoder, err := t.decoders.of(first.Topic)
		if err != nil {
			return err
		}
		t.world = topics.WorldFrame
		// A damaged message is counted when its turn comes.
		if content, err := decoder.Input("odometry", first.Data); err == nil {
			if frame := content.(*topics.Odometry).FrameID; strings.TrimPrefix(frame, "/") != topics.WorldFrame && !strings.HasSuffix(frame, "_ned") {
				t.world = frame
				t.warn(fmt.Sprintf("the odometry's frame, %s, is taken for %s: x east, y north, z up", textfile.Quote(frame), topics.WorldFrame))
			}
		}
		break
	}
	return nil
}

// tickBefore passes over a gap in the odometry, once guidance has seen it go stale.
func (t *topicPlayer) tickBefore(ctx context.Context, end time.Duration) error {
	for ; t.next < end && t.next <= t.until && t.simulation == nil; t.next += t.settings.Period() {
		if err := errors.Join(ctx.Err(), t.offerTick(ctx, t.next, nil)); err != nil {
			return err
		}
	}
	t.next = max(t.next, end)
	return nil
}

func (t *topicPlayer) hear(now time.Duration, message store.Message) error {
	decoder, err := t.decoders.of(message.Topic)
	if err != nil {
		return err
	}
	role := t.roles[message.Topic.Name]
	if role == "odometry" {
		t.until = now + t.settings.Guidance.OdometryTimeout + t.settings.Period()
	}
	var input guidance.Input
	content, err := decoder.Input(role, message.Data)
	if err != nil {
		err = fmt.Errorf("a message on %s: %w", textfile.Quote(message.Topic.Name), err)
	} else {
		content.TakeForWorld(t.world)
		input, err = t.runtime.Hear(content, time.Unix(0, message.Time))
	}
	if err != nil {
		t.runtime.Drop(err)
	} else if input != nil {
		err = t.offer(now, input)
	}
	if err != nil {
		t.refused, t.lastRefusal = t.refused+1, err
	}
	return nil
}
