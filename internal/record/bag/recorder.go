package bag

import (
	"errors"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/onboard"
)

const (
	// The queue rides out a minute of a stalled disk at 50 Hz.
	queueLength = 1 << 14
	// Ticks and sensors leave this much of it to goals, parameters and the like, which never come again.
	queueReserve = 1 << 10
	// queuedItems bounds the obstacles and waypoints in it, at about 80 MB.
	queuedItems = 1 << 20

	planPeriod = 400 * time.Millisecond
	closeGrace = 10 * time.Second
)

// Options say how to record.
type Options struct {
	Name      string // of the flight, for its report
	Namespace string // of the topics, such as "/uav1"
	// Unique numbers the folder if it is taken, where otherwise that is an error.
	Unique bool
	// Wait holds guidance up rather than lose anything. It is for flights that are not in real time.
	Wait bool
}

// Health says what a recorder has lost.
type Health struct {
	Dropped uint64 // entries of the journal
	Err     error  // why nothing more is being written
}

// Recorder writes all that passes through its Tap to a bag, on a goroutine of its own.
type Recorder struct {
	folder  string
	options Options
	queue   chan Entry
	done    chan struct{}

	items   atomic.Int64 // in the queue
	dropped atomic.Uint64
	failure atomic.Pointer[error]

	// These belong to guidance's goroutine.
	driver   guidance.Driver
	sequence uint64
	now      time.Duration
	timeline Timeline
	nextPlan time.Duration
}

// Record starts a bag in a folder that is new or empty, for guidance that will be built from these values.
func Record(folder string, values *onboard.Values, options Options) (*Recorder, error) {
	values = values.Clone()
	if err := values.Check(); err != nil {
		return nil, err
	}
	file, err := createFile(folder, options.Unique)
	if err != nil {
		return nil, err
	}
	return recordTo(file, values.Settings, options), nil
}

func recordTo(file storageFile, settings onboard.Settings, options Options) *Recorder {
	r := &Recorder{folder: folderOf(file), options: options, queue: make(chan Entry, queueLength), done: make(chan struct{})}
	r.put(Start{Layout: Layout, Name: options.Name, Platform: Here(), Parameters: ListParameters(&settings), Weights: OwnWeights(&settings)})
	go r.drain(&scribe{file: file, settings: settings, namespace: options.Namespace, epoch: time.Now()})
	return r
}

// Folder returns where the bag is.
func (r *Recorder) Folder() string { return r.folder }

// Health may be called from any goroutine.
func (r *Recorder) Health() Health {
	health := Health{Dropped: r.dropped.Load()}
	if failure := r.failure.Load(); failure != nil {
		health.Err = *failure
	}
	return health
}

// Tap is a guidance.Tap, for one driver.
func (r *Recorder) Tap(driver guidance.Driver) guidance.Driver {
	r.driver = driver
	return tap{r}
}

// Close finishes the bag once guidance has stopped, and reports whatever was lost. A bag that saw no driver is removed.
func (r *Recorder) Close() error {
	r.put(End{})
	close(r.queue)
	var patience <-chan time.Time
	if !r.options.Wait {
		patience = time.After(closeGrace)
	}
	select {
	case <-r.done:
	case <-patience:
		return fmt.Errorf("%s: the disk is too slow; the last %d entries of the bag are lost", r.folder, len(r.queue))
	}
	switch health := r.Health(); {
	case r.driver == nil:
		return removeBag(r.folder)
	case health.Err != nil:
		return fmt.Errorf("%s: the bag is cut short, and %d or more entries are lost: %w", r.folder, health.Dropped, health.Err)
	case health.Dropped > 0:
		return fmt.Errorf("%s: the disk was too slow, and %d entries are lost; replay is exact only up to the first", r.folder, health.Dropped)
	}
	return nil
}

func (r *Recorder) put(what any) {
	entry := Entry{r.sequence, r.now, what}
	r.sequence++
	room, items := queueLength-len(r.queue), countItems(what)
	switch what.(type) {
	case Tick, Drop, guidance.Odometry, guidance.AirData, guidance.AutopilotState, guidance.Obstacles, guidance.Traffic:
		room -= queueReserve
	}
	if !r.options.Wait && (room <= 0 || items > 0 && r.items.Load()+items > queuedItems) {
		r.dropped.Add(1)
		return
	}
	r.items.Add(items)
	r.queue <- entry
}

func countItems(what any) int64 {
	switch what := what.(type) {
	case guidance.Obstacles:
		return int64(len(what.List))
	case guidance.Traffic:
		return int64(len(what.List))
	case guidance.Shapes:
		return int64(len(what.List))
	case guidance.Path:
		return int64(len(what.Waypoints))
	}
	return 0
}

func (r *Recorder) drain(s *scribe) {
	defer close(r.done)
	err := s.open()
	beat := time.NewTicker(chunkPeriod) // For when guidance's clock stands still.
	defer beat.Stop()
	for {
		select {
		case entry, more := <-r.queue:
			r.items.Add(-countItems(entry.What))
			switch {
			case !more:
				r.fail(errors.Join(err, s.close(err == nil)))
				return
			case err == nil:
				err = s.write(entry)
			default:
				r.dropped.Add(1)
			}
		case <-beat.C:
			if err == nil {
				err = s.flush()
			}
		}
		r.fail(err)
	}
}

func (r *Recorder) fail(err error) {
	if err != nil {
		r.failure.CompareAndSwap(nil, new(err))
	}
}

// tap copies what its caller or guidance may reuse. Terrain, shapes and fences never change once given.
type tap struct{ *Recorder }

func (t tap) Take(now time.Duration, input guidance.Input) error {
	t.now = now
	switch input := input.(type) {
	case guidance.Obstacles:
		input.List = slices.Clone(input.List)
		t.put(input)
	case guidance.Traffic:
		input.List = slices.Clone(input.List)
		t.put(input)
	case guidance.Path:
		input.Waypoints, input.Numbers = slices.Clone(input.Waypoints), slices.Clone(input.Numbers)
		t.put(input)
	default:
		t.put(input)
	}
	return t.driver.Take(now, input)
}

func (t tap) Drop(cause error) {
	t.put(Drop{cause.Error()})
	t.driver.Drop(cause)
}

func (t tap) Tick(now time.Duration) guidance.Output {
	began := time.Now()
	output := t.driver.Tick(now)
	tick := Tick{output, time.Since(began)}
	tick.Picture, tick.Plan = guidance.Picture{}, nil
	tick.Setpoint.Escape, tick.Status.Skipped = slices.Clone(output.Setpoint.Escape), slices.Clone(output.Status.Skipped)
	tick.Mission.Commands, tick.Mission.Events = slices.Clone(output.Mission.Commands), slices.Clone(output.Mission.Events)
	if flown := t.timeline.At(now); flown >= t.nextPlan && len(output.Plan) > 0 {
		tick.Plan, t.nextPlan = slices.Clone(output.Plan), flown+planPeriod
	}
	t.now = now
	t.put(tick)
	return output
}
