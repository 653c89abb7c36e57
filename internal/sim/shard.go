package sim

import (
	"fmt"
	"strconv"
	"strings"
)

// Shard is one of several machines' share of a list of flights. The zero value takes them all.
type Shard struct{ Index, Count int }

// UnmarshalText reads "I/N", where I runs from 1 to N.
func (s *Shard) UnmarshalText(text []byte) error {
	first, second, _ := strings.Cut(string(text), "/")
	index, indexErr := strconv.Atoi(first)
	count, countErr := strconv.Atoi(second)
	if indexErr != nil || countErr != nil || index < 1 || index > count {
		return fmt.Errorf("%q is no shard; write I/N, with I from 1 to N, such as 3/8", text)
	}
	*s = Shard{index, count}
	return nil
}

// Takes reports whether flight number i, counted from 0, is in the shard.
func (s Shard) Takes(i int) bool { return s.Count == 0 || i%s.Count == s.Index-1 }

// Of returns the shard's scenes. Encounters that share a flight stay together.
func (s Shard) Of(scenes []*Scenario) (share []*Scenario) {
	for i, scene := range scenes {
		if scene.encounter != nil {
			i /= encountersPerFlight
		}
		if s.Takes(i) {
			share = append(share, scene)
		}
	}
	return share
}
