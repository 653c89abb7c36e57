package bag

import (
	"bufio"
	"errors"
	"fmt"
	"path"
	"reflect"
	"slices"
	"time"

	"github.com/foxglove/mcap/go/mcap"
	"github.com/klauspost/compress/zstd"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/onboard"
	"github.com/pimppi/pimppi/internal/record/bag/cdr"
	"github.com/pimppi/pimppi/internal/topics"
)

const (
	// chunkPeriod leaves half of the promised second to the queue and the disk.
	chunkPeriod = 500 * time.Millisecond
	chunkSize   = 4 << 20
)

// scribe turns entries into the messages of an MCAP file.
type scribe struct {
	file      storageFile
	namespace string
	epoch     time.Time        // the wall clock at the start
	settings  onboard.Settings // as last recorded

	buffered *bufio.Writer
	options  mcap.WriterOptions
	writer   *mcap.Writer
	channels []*channel
	synced   chan struct{} // holds a token unless the file is being synced

	timeline  Timeline
	nextChunk time.Duration
	logTime   uint64
	// The library closes a chunk only as it takes a message, so the latest is held back to close one with.
	held    mcap.Message
	holding bool
}

type channel struct {
	id             uint16
	topic, message string
	layout         *cdr.Type
}

func (s *scribe) open() error {
	s.synced = make(chan struct{}, 1)
	s.synced <- struct{}{}
	// One thread and a small window: the planner needs the others, and a chunk is small.
	compressor, err := zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithEncoderConcurrency(1), zstd.WithWindowSize(1<<20))
	if err != nil {
		return err
	}
	s.buffered = bufio.NewWriterSize(s.file, 1<<16)
	s.options = mcap.WriterOptions{
		Chunked: true, ChunkSize: chunkSize, IncludeCRC: true, Compressor: mcap.NewCustomCompressor(mcap.CompressionZSTD, compressor),
	}
	if s.writer, err = mcap.NewWriter(s.buffered, &s.options); err != nil {
		return err
	}
	return s.writer.WriteHeader(&mcap.Header{Profile: "ros2", Library: "pimppi"})
}

func (s *scribe) write(entry Entry) error {
	flown := s.timeline.At(entry.Time)
	if flown >= s.nextChunk {
		if err := s.flush(); err != nil {
			return err
		}
	}
	what := entry.What
	if change, isSettings := what.(guidance.Settings); isSettings {
		s.settings.Guidance = change.Config
		what = Parameters{ListParameters(&s.settings), OwnWeights(&s.settings)}
	}
	known := slices.IndexFunc(journalKinds, func(k kind) bool { return reflect.TypeOf(k.example) == reflect.TypeOf(what) })
	if known < 0 {
		return fmt.Errorf("the journal has no entry for a %T", what)
	}
	stamp := s.epoch.Add(flown)
	if err := s.put(stamp, "journal/"+journalKinds[known].topic, journalPackage+journalKinds[known].message, struct{ Entry Entry }{entry}, what); err != nil {
		return err
	}
	return s.mirror(stamp, what)
}

// mirror writes the messages on the node's topics that say what an entry says, to within rounding.
func (s *scribe) mirror(stamp time.Time, what any) (err error) {
	put := func(topic string, message any) {
		if err == nil {
			err = s.put(stamp, topic, topics.Named(topic).Type, message)
		}
	}
	for _, topic := range topics.Inputs {
		if message := topic.Mirror(stamp, what); message != nil {
			put(topic.Name, message)
		}
	}
	if route, isRoute := what.(guidance.Route); isRoute && len(route.Track) > 0 {
		put("route", topics.NewRoute(stamp, route.Track))
	}
	if tick, isTick := what.(Tick); isTick {
		if tick.HasSetpoint {
			put("setpoint", topics.NewSetpoint(stamp, 0, tick.Setpoint))
		}
		put("status", topics.NewStatus(stamp, tick.Status, tick.Took))
		if len(tick.Plan) > 0 {
			put("plan", topics.NewPlan(stamp, tick.Plan, tick.PlanStep))
			put("way_home", topics.NewWayHome(stamp, tick.Status.WayHome))
		}
	}
	return err
}

func (s *scribe) put(stamp time.Time, topic, message string, parts ...any) error {
	c, err := s.channel(path.Join("/", s.namespace, topic), message)
	if err = errors.Join(err, s.release()); err != nil {
		return err
	}
	// No two messages share a time, so that tools which sort by it keep the order.
	s.logTime = max(s.logTime+1, uint64(stamp.UnixNano()))
	data, err := c.layout.Encode(s.held.Data, parts...)
	s.held, s.holding = mcap.Message{ChannelID: c.id, LogTime: s.logTime, PublishTime: s.logTime, Data: data}, err == nil
	return err
}

func (s *scribe) release() error {
	if !s.holding {
		return nil
	}
	s.holding = false
	return s.writer.WriteMessage(&s.held)
}

func (s *scribe) channel(topic, message string) (*channel, error) {
	for _, c := range s.channels {
		if c.topic == topic {
			return c, nil
		}
	}
	layout, err := library().Type(message)
	if err != nil {
		return nil, err
	}
	c := &channel{uint16(len(s.channels) + 1), topic, message, layout}
	s.channels = append(s.channels, c)
	return c, errors.Join(
		s.writer.WriteSchema(&mcap.Schema{ID: c.id, Name: message, Encoding: "ros2msg", Data: []byte(library().Schema(layout))}),
		s.writer.WriteChannel(&mcap.Channel{ID: c.id, SchemaID: c.id, Topic: topic, MessageEncoding: "cdr", Metadata: map[string]string{"offered_qos_profiles": ""}}),
	)
}

// flush closes the chunk and hands it to the system, where it outlives this process. To outlive a
// power cut it is synced too, beside the writing, since a memory card can take seconds over that.
func (s *scribe) flush() error {
	s.nextChunk, s.options.ChunkSize = s.timeline.flown+chunkPeriod, 0
	err := s.release()
	s.options.ChunkSize = chunkSize
	if err == nil {
		err = s.buffered.Flush()
	}
	select {
	case <-s.synced:
		go func() {
			_ = s.file.Sync() // A disk that fails shows in the writes, and at the close.
			s.synced <- struct{}{}
		}()
	default:
	}
	return err
}

// close adds the index and the metadata if all that came before was written.
func (s *scribe) close(whole bool) error {
	<-s.synced
	if !whole {
		return s.file.Close()
	}
	if err := errors.Join(s.release(), s.writer.Close(), s.buffered.Flush(), s.file.Sync(), s.file.Close()); err != nil {
		return err
	}
	return s.writeMetadata()
}
