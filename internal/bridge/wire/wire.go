// Package wire turns bytes into MAVLink messages and back. It does no I/O and reads no clock.
//
// gomavlib lays out the frames. Its own reader is not used whole, since it loses the good frames
// that follow noise, and accepts a signed frame again for ten seconds.
package wire

import (
	"bufio"
	"bytes"
	"sync"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialect"
	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	"github.com/bluenviron/gomavlib/v3/pkg/frame"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
)

// ArduPilot's dialect holds all of the common one, which is PX4's.
var layouts = sync.OnceValue(func() *dialect.ReadWriter {
	layouts := &dialect.ReadWriter{Dialect: ardupilotmega.Dialect}
	if err := layouts.Initialize(); err != nil {
		panic(err)
	}
	return layouts
})

// Frame is a message with its sender.
type Frame struct {
	System, Component byte
	Sequence          byte
	Message           message.Message
}

// Codec is one end of a link. It reads MAVLink 1 and 2, and writes MAVLink 2. It is not safe for concurrent use.
type Codec struct {
	signer    *signer // nil with no key
	refused   uint64
	sequences [256]byte // for each system, so that nobody takes the other's frames for lost ones
	pending   []byte    // the start of a frame whose end has not come

	candidate bytes.Reader
	reader    frame.Reader
	written   bytes.Buffer
	writer    frame.Writer
}

// NewCodec returns a codec that, given a key, signs all that it writes and refuses all that is not freshly signed.
func NewCodec(key *Key) *Codec {
	c := &Codec{}
	if key != nil {
		c.signer = &signer{key: key.secret(), newest: map[signedStream]uint64{}}
	}
	c.reader.BufByteReader, c.writer.ByteWriter = bufio.NewReader(&c.candidate), &c.written
	_ = c.writer.Initialize() // It fails only with no ByteWriter.
	return c
}

// Refused counts the well-formed frames that were unsigned, wrongly signed or replayed.
func (c *Codec) Refused() uint64 { return c.refused }

// Outdated counts those of them that were rightly signed, by a sender who is not yet known and whose time is far behind ours.
func (c *Codec) Outdated() uint64 {
	if c.signer == nil {
		return 0
	}
	return c.signer.outdated
}

// Encode returns the frame of a message, which must be of the dialect.
func (c *Codec) Encode(system, component byte, outgoing message.Message, wall time.Time) []byte {
	c.sequences[system]++
	return c.Forward(Frame{system, component, c.sequences[system] - 1, outgoing}, wall)
}

// Forward is Encode for a frame that has its sequence number already.
func (c *Codec) Forward(f Frame, wall time.Time) []byte {
	layout := layouts().GetMessage(f.Message.GetID())
	framed := &frame.V2Frame{SequenceNumber: f.Sequence, SystemID: f.System, ComponentID: f.Component, Message: layout.Write(f.Message, true)}
	if c.signer != nil {
		framed.IncompatibilityFlag = frame.V2FlagSigned
	}
	framed.Checksum = framed.GenerateChecksum(layout.CRCExtra())
	if c.signer != nil {
		c.signer.sign(framed, wall)
	}
	c.written.Reset()
	_ = c.writer.Write(framed) // A buffer takes all.
	return bytes.Clone(c.written.Bytes())
}

// Decode returns the frames that data completes. A datagram is whole: nothing of it is kept for the next call.
func (c *Codec) Decode(data []byte, whole bool, wall time.Time) (frames []Frame) {
	c.pending = append(c.pending, data...)
	rest := c.pending
	for len(rest) > 0 {
		length := frameLength(rest)
		if length > len(rest) && !whole {
			break
		}
		parsed, layout := c.parse(rest, length)
		if parsed == nil {
			rest = rest[1:] // A real frame may begin inside what only looked like one.
			continue
		}
		rest = rest[length:]
		if c.signer != nil && !c.signer.accepts(parsed, wall) {
			c.refused++
			continue
		}
		_, isV2 := parsed.(*frame.V2Frame)
		if decoded, err := layout.Read(parsed.GetMessage().(*message.MessageRaw), isV2); err == nil {
			frames = append(frames, Frame{parsed.GetSystemID(), parsed.GetComponentID(), parsed.GetSequenceNumber(), decoded})
		}
	}
	c.pending = append(c.pending[:0], rest...)
	return frames
}

// frameLength is that of the frame that data would begin, or 0 if it can begin none.
func frameLength(data []byte) int {
	const v1Overhead, v2Overhead, signature = 8, 12, 13
	switch {
	case data[0] != frame.V1MagicByte && data[0] != frame.V2MagicByte:
		return 0
	case len(data) < 3:
		return v1Overhead
	case data[0] == frame.V1MagicByte:
		return v1Overhead + int(data[1])
	case data[2] == frame.V2FlagSigned:
		return v2Overhead + int(data[1]) + signature
	case data[2] == 0:
		return v2Overhead + int(data[1])
	}
	return 0
}

// parse returns nil unless data begins with a known message and its right checksum.
func (c *Codec) parse(data []byte, length int) (frame.Frame, *message.ReadWriter) {
	if length == 0 || length > len(data) {
		return nil, nil
	}
	c.candidate.Reset(data[:length])
	c.reader.BufByteReader.Reset(&c.candidate)
	parsed, err := c.reader.Read()
	if err != nil {
		return nil, nil
	}
	layout := layouts().GetMessage(parsed.GetMessage().GetID())
	if layout == nil || parsed.GenerateChecksum(layout.CRCExtra()) != parsed.GetChecksum() {
		return nil, nil
	}
	return parsed, layout
}
