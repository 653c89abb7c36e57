package store

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"

	"github.com/foxglove/mcap/go/mcap"
	"github.com/klauspost/compress/zstd"
)

type mcapStorage struct{}

// topics reads the summary or, in a file that has none, all of it.
func (s mcapStorage) topics(path string) (topics []Topic, err error) {
	if info, err := summary(path); err == nil && len(info.Channels) > 0 && len(info.Schemas) > 0 {
		for _, id := range slices.Sorted(maps.Keys(info.Channels)) {
			topics = append(topics, *topicOf(info.Channels[id], info.Schemas))
		}
		return topics, nil
	}
	err = s.read(path, func(topic *Topic) bool {
		topics = append(topics, *topic)
		return false
	}, nil)
	return topics, err
}

func summary(path string) (info *mcap.Info, err error) {
	defer survive(&err)
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	reader, err := mcap.NewReader(file)
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	return reader.Info()
}

// survive turns a panic into an error: the library trusts some of the lengths in a file.
func survive(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("%v", cause)
	}
}

func topicOf(channel *mcap.Channel, schemas map[uint16]*mcap.Schema) *Topic {
	topic := &Topic{Name: channel.Topic, Encoding: channel.MessageEncoding}
	if schema := schemas[channel.SchemaID]; schema != nil {
		if topic.Type = schema.Name; schema.Encoding == "ros2msg" {
			topic.Schema = string(schema.Data)
		}
	}
	return topic
}

// read uses no index, which a file that was cut short lacks, and which grows with its length.
func (mcapStorage) read(path string, wanted func(*Topic) bool, yield func(Message) bool) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	decoder, err := zstd.NewReader(nil, zstd.WithDecoderConcurrency(1))
	if err != nil {
		return err
	}
	defer decoder.Close()
	lexer, err := mcap.NewLexer(bufio.NewReaderSize(file, 1<<16), &mcap.LexerOptions{
		ValidateChunkCRCs: true, MaxRecordSize: maxRecord, MaxDecompressedChunkSize: maxRecord,
		Decompressors: map[mcap.CompressionFormat]mcap.ResettableReader{mcap.CompressionZSTD: wholeChunks{decoder}},
	})
	if err != nil {
		return err
	}
	defer lexer.Close()
	scan := mcapScan{lexer: lexer, wanted: wanted, schemas: map[uint16]*mcap.Schema{}, topics: map[uint16]*Topic{}}
	for {
		message, err := scan.next()
		if err != nil || message.Topic == nil || !yield(message) {
			return err
		}
	}
}

// wholeChunks takes each chunk from the file before it decodes it. The library's own decoder reads ahead on another goroutine, which races with the lexer.
type wholeChunks struct{ *zstd.Decoder }

func (w wholeChunks) Reset(chunk io.Reader) error {
	data, err := io.ReadAll(io.LimitReader(chunk, maxRecord))
	if err != nil {
		return err
	}
	return w.Decoder.Reset(bytes.NewReader(data))
}

type mcapScan struct {
	lexer   *mcap.Lexer
	wanted  func(*Topic) bool
	buffer  []byte
	schemas map[uint16]*mcap.Schema
	topics  map[uint16]*Topic // nil for one that is not wanted
}

// next returns a message with no topic at the proper end of the data.
func (s *mcapScan) next() (_ Message, err error) {
	defer survive(&err)
	for {
		token, record, err := s.lexer.Next(s.buffer)
		if err != nil {
			return Message{}, err
		}
		s.buffer = record
		switch token {
		case mcap.TokenSchema:
			schema, err := mcap.ParseSchema(slices.Clone(record))
			if err != nil {
				return Message{}, err
			}
			s.schemas[schema.ID] = schema
		case mcap.TokenChannel:
			channel, err := mcap.ParseChannel(record)
			if err != nil {
				return Message{}, err
			}
			if _, known := s.topics[channel.ID]; !known {
				topic := topicOf(channel, s.schemas)
				if s.topics[channel.ID] = nil; s.wanted(topic) {
					s.topics[channel.ID] = topic
				}
			}
		case mcap.TokenMessage:
			var message mcap.Message
			if err := message.PopulateFrom(record, false); err != nil || s.topics[message.ChannelID] != nil {
				return Message{s.topics[message.ChannelID], int64(message.LogTime), message.Data}, err
			}
		case mcap.TokenDataEnd, mcap.TokenFooter:
			return Message{}, nil
		}
	}
}
