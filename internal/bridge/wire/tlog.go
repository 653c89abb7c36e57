package wire

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"time"
)

// ErrNoFrames ends the reading of a telemetry log at a long stretch with no frame in it.
var ErrNoFrames = errors.New("a mebibyte of it holds no MAVLink frame")

// ReadLog visits the frames of a telemetry log, as ground stations save it: each follows its time of arrival, in
// microseconds. Damage and unknown messages are passed over, and signatures are not checked.
func ReadLog(from io.Reader, visit func(arrival time.Duration, frame Frame) error) error {
	const stamp, longestFrame, mostNoise = 8, 280, 1 << 20
	log, codec := bufio.NewReaderSize(from, 1<<16), NewCodec(nil)
	for noise := 0; noise < mostNoise; {
		entry, err := log.Peek(stamp + longestFrame)
		if err != nil && !errors.Is(err, io.EOF) {
			return err
		}
		if len(entry) <= stamp {
			return nil
		}
		length := frameLength(entry[stamp:])
		if parsed, _ := codec.parse(entry[stamp:], length); parsed == nil {
			_, _ = log.Discard(1) // It has been peeked at.
			noise++
			continue
		}
		arrival := time.Duration(binary.BigEndian.Uint64(entry)) * time.Microsecond
		for _, frame := range codec.Decode(entry[stamp:stamp+length], true, time.Time{}) {
			if err := visit(arrival, frame); err != nil {
				return err
			}
		}
		_, _ = log.Discard(stamp + length)
		noise = 0
	}
	return ErrNoFrames
}
