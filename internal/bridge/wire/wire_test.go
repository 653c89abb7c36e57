package wire

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"pgregory.net/rapid"
)

var noon = time.Date(2026, 1, 1, 12, 0, 0, 0, time.UTC)

func numbered(from *Codec, number int64, wall time.Time) []byte {
	return from.Encode(1, 1, &common.MessageTimesync{Ts1: number}, wall)
}

func numbers(frames []Frame) (found []int64) {
	for _, frame := range frames {
		if m, ok := frame.Message.(*common.MessageTimesync); ok {
			found = append(found, m.Ts1)
		}
	}
	return found
}

func TestNoFrameIsLostToNoiseOrToTheCutsOfAStream(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		sender, receiver := NewCodec(nil), NewCodec(nil)
		var stream []byte
		var want, got []int64
		for number := range int64(10) {
			noise := rapid.SliceOfN(rapid.OneOf(rapid.SampledFrom([]byte{0xfd, 0xfe, 0, 1}), rapid.Byte()), 0, 20).Draw(t, "noise")
			stream, want = slices.Concat(stream, noise, numbered(sender, number, noon)), append(want, number)
		}
		stream = append(stream, make([]byte, 300)...) // A false start waits for as much as the longest frame.
		for piece := range slices.Chunk(stream, rapid.IntRange(1, 100).Draw(t, "piece")) {
			got = append(got, numbers(receiver.Decode(piece, false, noon))...)
		}
		if !slices.Equal(got, want) || len(receiver.pending) > 0 {
			t.Fatalf("got %v, with %d bytes left", got, len(receiver.pending))
		}
	})
}

func TestOnlyFreshlySignedFramesPass(t *testing.T) {
	key := NewKey([32]byte{1})
	sender, receiver := NewCodec(key), NewCodec(key)
	if old := numbered(NewCodec(key), 0, noon.Add(-61*time.Second)); len(receiver.Decode(old, true, noon)) > 0 {
		t.Error("a recording from before the start passed")
	}
	first, second := numbered(sender, 1, noon), numbered(sender, 2, noon)
	restamped := slices.Clone(second)
	restamped[len(restamped)-8]++
	stream := slices.Concat(first, first, numbered(NewCodec(nil), 3, noon), numbered(NewCodec(NewKey([32]byte{2})), 4, noon.Add(time.Hour)),
		restamped, second, first, numbered(sender, 5, noon.Add(-time.Hour))) // The sender's clock has stepped back.
	if got := numbers(receiver.Decode(stream, true, noon)); !slices.Equal(got, []int64{1, 2, 5}) || receiver.Refused() != 6 {
		t.Errorf("got %v, and refused %d", got, receiver.Refused())
	}
}

func TestKeyFiles(t *testing.T) {
	digits := strings.Repeat("a7", 32)
	for text, problem := range map[string]string{
		digits: "", "\ufeff# uav1\r\n\r\n" + strings.ToUpper(digits) + "\r\n": "", digits + "  -\n": "",
		digits[2:]: "64 hexadecimal", "a7a7a7 is my passphrase": "64 hexadecimal", strings.Repeat("0", 64): "only zeros",
	} {
		path := filepath.Join(t.TempDir(), "key")
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		key, err := ReadKey(path)
		said := fmt.Sprintf("%v %+v %#v", err, key, key)
		if (err == nil) != (problem == "") || !strings.Contains(said, problem) || strings.Contains(said, "a7a7a7") || strings.Contains(said, "0xa7, ") {
			t.Errorf("%q gave %s", text, said)
		} else if err == nil && key.secret()[31] != 0xa7 {
			t.Errorf("%q was misread", text)
		}
	}
	if _, err := ReadKey(digits); err == nil || strings.Contains(err.Error(), digits) {
		t.Errorf("the key in place of its file gave %v", err)
	}
}
