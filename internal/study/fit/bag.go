package fit

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/pimppi/pimppi/internal/bridge/loops"
	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/record/bag"
	"github.com/pimppi/pimppi/internal/record/bag/store"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// journal gathers a flight from what guidance was told, and what it commanded.
type journal struct {
	*Flight
	newest   time.Duration // on guidance's clock
	timeline bag.Timeline
	last     *guidance.Setpoint // nil unless it was being flown
	lastAt   float64
	planned  vectors // the wind, which is the node's own estimate if none was reported
}

func (f *Flight) readBag(ctx context.Context, path string) error {
	files, err := store.Open(path, f.warn)
	if err != nil {
		return err
	}
	defer files.Close()
	j := journal{Flight: f}
	if err := j.read(ctx, files); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	f.source, f.faster = "a bag", "raise the node's rate"
	if len(f.wind.north) == 0 {
		f.wind = j.planned
	}
	f.inferThrottle()
	return nil
}

func (j *journal) read(ctx context.Context, files *store.Bag) error {
	decoders := map[*store.Topic]*bag.Decoder{}
	for message := range files.Messages(func(topic *store.Topic) bool { return bag.InJournal(topic.Type) }) {
		if decoders[message.Topic] == nil {
			decoder, err := bag.NewDecoder(message.Topic.Type, message.Topic.Schema)
			if err != nil {
				return fmt.Errorf("a schema in it cannot be read: %w", err)
			}
			decoders[message.Topic] = decoder
		}
		entry, err := decoders[message.Topic].Entry(message.Data)
		if err != nil {
			j.warn("damaged messages in it are passed over")
			continue
		}
		now := j.flown(entry.Time)
		if now > longestFlight*time.Second {
			return errTooLong
		}
		if j.take(now, entry.What); ctx.Err() != nil {
			return ctx.Err()
		}
	}
	if len(decoders) == 0 {
		return errors.New("pimppi did not record this bag, so it does not say when each command was given; record with the parameter record")
	}
	return nil
}

// flown is the timeline's time, but for an input that waited in the queue behind a tick: that keeps its own.
func (j *journal) flown(recorded time.Duration) time.Duration {
	now := j.timeline.At(recorded)
	if behind := j.newest - recorded; behind > 0 && behind <= time.Second {
		return now - behind
	}
	j.newest = recorded
	return now
}

func (j *journal) take(now time.Duration, entry any) {
	// A clock that is wrong by more says nothing of the age.
	measured := func(age time.Duration) float64 { return (now - min(max(age, 0), time.Second)).Seconds() }
	switch what := entry.(type) {
	case guidance.Odometry:
		sound := only(what.Velocity.Norm() < guidance.MaxSpeed)
		j.addAttitude(measured(what.Age), sound*angle(what.Roll), what.Yaw)
		j.height.add(measured(what.Age), -sound*what.Position.Down)
		j.velocity.add(measured(what.Age), what.Velocity.Scale(sound))
	case guidance.AirData:
		j.airspeed.add(measured(what.Age), what.Airspeed*only(what.Airspeed >= slowestFlight && what.Airspeed < guidance.MaxSpeed))
		if what.HasWind && what.Wind.Finite() {
			j.wind.add(now.Seconds(), what.Wind)
		}
	case bag.Tick:
		j.tick(now.Seconds(), &what.Output)
	}
}

// tick follows each command along its rates until the next, as the bridge does.
func (j *journal) tick(now float64, output *guidance.Output) {
	want := func(time float64, command rollout.Command) {
		j.wanted.roll.add(time, command.Roll)
		j.wanted.pitch.add(time, command.Pitch)
		j.wanted.airspeed.add(time, command.Airspeed)
	}
	const instant, spacing = 1e-4, 0.05 // s; so close, the points are joined by lines
	if j.last != nil {
		for time := j.lastAt + spacing; time < now-spacing/2 && now-j.lastAt <= longestGap; time += spacing {
			want(time, loops.Ramp(j.last.Command, j.last.Rate, time-j.lastAt))
		}
		want(now-instant, loops.Ramp(j.last.Command, j.last.Rate, now-j.lastAt))
	}
	if !output.HasSetpoint || output.Status.State == guidance.Standby {
		j.last = nil
		want(now, rollout.Command{Airspeed: unknown, Roll: unknown, Pitch: unknown})
	} else {
		j.last, j.lastAt = &output.Setpoint, now
		want(now, output.Setpoint.Command)
	}
	if output.HasSetpoint {
		j.planned.add(now, output.Status.Wind)
	}
}

// inferThrottle finds where the throttle was at a stop, which a bag does not record: the airspeed stays far from its command.
func (f *Flight) inferThrottle() {
	const far, lasting = 1.5, 3 // m/s and s, in which the bridge's loop runs through most of the throttle
	side, since := 0.0, 0.0
	for _, p := range f.airspeed {
		now := 0.0
		if shortfall := f.wanted.airspeed.at(p.time) - p.value; shortfall > far {
			now = 1
		} else if shortfall < -far {
			now = -1
		}
		if now != side {
			side, since = now, p.time
		}
		f.throttle.add(p.time, (1+side)/2*only(side != 0 && p.time-since >= lasting))
	}
}
