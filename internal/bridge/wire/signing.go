package wire

import (
	"crypto/subtle"
	"encoding/hex"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/frame"

	"github.com/pimppi/pimppi/internal/support/textfile"
)

const (
	// Signatures count time in these units since the start of 2015.
	stampUnit  = 10 * time.Microsecond
	stampEpoch = 1420070400 // Unix seconds
	// The first frame of a sender may be this far behind our own time, by the MAVLink standard.
	oldestFirstStamp = uint64(time.Minute / stampUnit)

	ownLinkID   = 191
	keyFileSize = 4096
)

var hexKey = regexp.MustCompile(`[0-9a-fA-F]{64}`)

// Key is the secret of MAVLink 2 signing. It sits in a closure, where no format verb or encoder can reach it.
type Key struct{ secret func() *frame.V2Key }

// NewKey wraps a secret.
func NewKey(secret [32]byte) *Key {
	return &Key{func() *frame.V2Key { return frame.NewV2Key(secret[:]) }}
}

// ReadKey reads a file of 64 hexadecimal digits, and # comments. Its errors never quote the file.
func ReadKey(path string) (*Key, error) {
	text, err := textfile.Read(path, keyFileSize)
	if err != nil && hexKey.MatchString(path) {
		return nil, errors.New("that looks like the key itself; put it in a file, and give the file's name")
	} else if err != nil {
		return nil, err
	}
	var digits strings.Builder
	for line := range strings.Lines(text) {
		line, _, _ = strings.Cut(line, "#")
		digits.WriteString(strings.Join(strings.Fields(line), ""))
	}
	// sha256sum ends its line with a dash.
	secret, err := hex.DecodeString(strings.TrimSuffix(digits.String(), "-"))
	if err != nil || len(secret) != len(frame.V2Key{}) {
		return nil, fmt.Errorf("%s must hold 64 hexadecimal digits; for a passphrase, save the output of: printf %%s PASSPHRASE | sha256sum", path)
	}
	if [32]byte(secret) == [32]byte{} {
		return nil, fmt.Errorf("%s holds only zeros, which to an autopilot means no signing; choose a random key", path)
	}
	return NewKey([32]byte(secret)), nil
}

type signedStream struct{ system, component, link byte }

type signer struct {
	key      *frame.V2Key
	stamp    uint64 // the latest of our clock and all that was sent or accepted
	newest   map[signedStream]uint64
	outdated uint64
}

func (s *signer) advance(wall time.Time) {
	s.stamp = max(s.stamp, uint64(max(wall.Sub(time.Unix(stampEpoch, 0)), 0)/stampUnit))
}

func (s *signer) sign(framed *frame.V2Frame, wall time.Time) {
	s.stamp++
	s.advance(wall)
	framed.SignatureLinkID, framed.SignatureTimestamp = ownLinkID, s.stamp
	framed.Signature = framed.GenerateSignature(s.key)
}

func (s *signer) accepts(received frame.Frame, wall time.Time) bool {
	s.advance(wall)
	framed, isV2 := received.(*frame.V2Frame)
	if !isV2 || !framed.IsSigned() || subtle.ConstantTimeCompare(framed.GenerateSignature(s.key)[:], framed.Signature[:]) != 1 {
		return false
	}
	stream, stamp := signedStream{framed.SystemID, framed.ComponentID, framed.SignatureLinkID}, framed.SignatureTimestamp
	if newest, known := s.newest[stream]; known && stamp <= newest {
		return false
	} else if !known && stamp+oldestFirstStamp < s.stamp {
		s.outdated++
		return false
	}
	s.newest[stream], s.stamp = stamp, max(s.stamp, stamp)
	return true
}
