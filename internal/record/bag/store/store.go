// Package store reads the files of a rosbag2: MCAP or SQLite, split or compressed, whole or cut short.
// It holds one chunk at a time, however long the bag.
package store

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"iter"
	"os"
	"slices"

	"github.com/klauspost/compress/zstd"

	"github.com/pimppi/pimppi/internal/support/textfile"
)

// maxRecord bounds a chunk or a message, in bytes.
const maxRecord = 1 << 30

var zstdMagic = []byte{0x28, 0xb5, 0x2f, 0xfd}

// Topic is a stream of messages.
type Topic struct {
	Name, Type string
	Encoding   string // of the messages; "cdr" in ROS 2
	Schema     string // in the syntax of .msg files, or empty
}

// Message is valid until the next is read.
type Message struct {
	Topic *Topic
	Time  int64 // when it was recorded, in nanoseconds of Unix time
	Data  []byte
}

// storage is a format. Its errors say that a file ends there, as far as it can be read.
type storage interface {
	topics(path string) ([]Topic, error)
	read(path string, wanted func(*Topic) bool, yield func(Message) bool) error
}

type part struct {
	name    string // as the user knows it
	path    string // where it lies uncompressed
	storage storage
}

// Bag is an open bag.
type Bag struct {
	parts    []part
	scratch  []string
	warn     func(string)
	expander *zstd.Decoder
}

// Open takes a bag's folder, or one of its files. Damage is no error: reading goes up to it, and calls warn.
func Open(path string, warn func(string)) (*Bag, error) {
	files, err := listFiles(path, warn)
	if err != nil {
		return nil, err
	}
	b := &Bag{warn: warn}
	if b.expander, err = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxMemory(maxRecord)); err != nil {
		return nil, err
	}
	for _, file := range files {
		if err := b.add(file, file); err != nil {
			b.Close()
			return nil, fmt.Errorf("%s: %w", file, err)
		}
	}
	return b, nil
}

func (b *Bag) add(name, path string) error {
	file, err := os.Open(path)
	if err != nil {
		return textfile.Cause(err)
	}
	defer file.Close()
	start := make([]byte, 16)
	length, err := file.ReadAt(start, 0)
	switch {
	case err != nil && !errors.Is(err, io.EOF):
		return textfile.Cause(err)
	case length == 0:
		b.warn(name + " is empty")
	case bytes.HasPrefix(start, []byte("\x89MCAP")):
		b.parts = append(b.parts, part{name, path, mcapStorage{}})
	case bytes.HasPrefix(start, []byte("SQLite format 3")):
		b.parts = append(b.parts, part{name, path, sqliteStorage{}})
	case bytes.HasPrefix(start, zstdMagic) && name == path:
		return b.expand(name, file)
	case bytes.HasPrefix(start, []byte("#ROSBAG")):
		return errors.New("this is a ROS 1 bag; convert it first, as with rosbags-convert")
	default:
		return errors.New("this is neither MCAP nor SQLite; give a rosbag2 folder, or its .mcap or .db3 file")
	}
	return nil
}

func (b *Bag) expand(name string, compressed io.Reader) error {
	expanded, err := os.CreateTemp("", "pimppi-bag-")
	if err != nil {
		return fmt.Errorf("no room to expand it; set TMPDIR: %w", err)
	}
	b.scratch = append(b.scratch, expanded.Name())
	if err = b.expander.Reset(compressed); err == nil {
		_, err = io.Copy(expanded, b.expander)
	}
	err = errors.Join(err, expanded.Close())
	if _, ofTheDisk := errors.AsType[*os.PathError](err); ofTheDisk {
		return fmt.Errorf("cannot expand it; TMPDIR chooses where: %w", err)
	} else if err != nil {
		b.warnOfCut(name)
	}
	return b.add(name, expanded.Name())
}

func (b *Bag) warnOfCut(name string) {
	b.warn(name + " is cut short or damaged; it is read up to that point")
}

// Close removes what was expanded.
func (b *Bag) Close() {
	b.expander.Close()
	for _, path := range b.scratch {
		_ = os.Remove(path) // It is in the system's temporary folder.
	}
}

// Topics lists each name once.
func (b *Bag) Topics() (all []Topic) {
	for _, p := range b.parts {
		topics, err := p.storage.topics(p.path)
		if err != nil {
			b.warnOfCut(p.name)
		}
		for _, topic := range topics {
			if !slices.ContainsFunc(all, func(known Topic) bool { return known.Name == topic.Name }) {
				all = append(all, topic)
			}
		}
	}
	return all
}

// Messages yields those of the wanted topics, in the order in which they were written.
func (b *Bag) Messages(wanted func(*Topic) bool) iter.Seq[Message] {
	return func(yield func(Message) bool) {
		var expanded []byte
		more := true
		for i := 0; i < len(b.parts) && more; i++ {
			err := b.parts[i].storage.read(b.parts[i].path, wanted, func(message Message) bool {
				if bytes.HasPrefix(message.Data, zstdMagic) { // No CDR starts so. A damaged one is left for its reader to refuse.
					expanded, _ = b.expander.DecodeAll(message.Data, expanded[:0])
					message.Data = expanded
				}
				more = yield(message)
				return more
			})
			if err != nil {
				b.warnOfCut(b.parts[i].name)
			}
		}
	}
}

// Merged yields the messages of some topics by time, even if they were written one topic after another.
// Of two with the same time, the one whose topic is named first comes first.
func (b *Bag) Merged(names []string) iter.Seq[Message] {
	type stream struct {
		next func() (Message, bool)
		head Message
	}
	return func(yield func(Message) bool) {
		var streams []stream
		for _, name := range names {
			next, stop := iter.Pull(b.Messages(func(topic *Topic) bool { return topic.Name == name }))
			defer stop()
			if head, found := next(); found {
				streams = append(streams, stream{next, head})
			}
		}
		for len(streams) > 0 {
			first := 0
			for i := range streams {
				if streams[i].head.Time < streams[first].head.Time {
					first = i
				}
			}
			if !yield(streams[first].head) {
				return
			}
			var found bool
			if streams[first].head, found = streams[first].next(); !found {
				streams = slices.Delete(streams, first, first+1)
			}
		}
	}
}
