package cloud

import (
	"maps"
	"math"
	"time"

	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	// A cube must be hit at this many moments, spread over the persistence. A bird has left it by then.
	sightings = 4
	// Stray returns must have no more than e to the minus this of a chance to hit a cube as often as it was hit.
	leastSurprise = 14
	// A cube's count starts again after so long with no return.
	patience = 10 * time.Second
	// mostCandidates bounds the memory, at about 25 MB.
	mostCandidates = 200_000
)

// cube counts cells to the north, to the east and up. Those with up = 0 are centred on the origin's height, where the ground often is.
type cube struct{ north, east, up int32 }

// candidate is a cube with returns, which is not yet taken for an obstacle.
type candidate struct {
	first, last  uint32  // the numbers of the clouds that hit it
	hits         float32 // clouds that did, after the first
	expected     float32 // of those, from clutter alone
	top          float32 // m
	sightings    int32
	sighted, hit time.Duration // when, last
}

// evidence tells obstacles from stray returns, as a radar's detector does at a constant false alarm rate.
type evidence struct {
	persistence time.Duration
	candidates  map[cube]candidate
	clutter     clutter
	swept       time.Duration

	// Of the cloud that is being read:
	number   uint32
	now      time.Duration
	aircraft rollout.Vector
	echoes   []echo
	places   map[cube]int32 // in echoes
}

// echo is all the returns of one cloud from one cube.
type echo struct {
	cube  cube
	top   float64 // m
	shell int     // of the clutter
}

func newEvidence(s *Settings) evidence {
	return evidence{persistence: s.Persistence, candidates: map[cube]candidate{}, places: map[cube]int32{}, clutter: newClutter(s)}
}

func (e *evidence) begin(aircraft rollout.Vector, now time.Duration) {
	e.aircraft, e.now, e.echoes = aircraft, now, e.echoes[:0]
	clear(e.places)
}

// add takes a return that the layer does not explain.
func (e *evidence) add(c cube, at rollout.Vector) {
	if i, known := e.places[c]; known {
		e.echoes[i].top = max(e.echoes[i].top, -at.Down)
		return
	}
	e.places[c] = int32(len(e.echoes))
	e.echoes = append(e.echoes, echo{c, -at.Down, e.clutter.count(at.Sub(e.aircraft))})
}

// confirm ends a cloud, and raises the layer by the cubes that have proved to be obstacles.
func (e *evidence) confirm(l *layer) {
	e.number++
	e.clutter.estimate()
	e.sweep()
	for _, echo := range e.echoes {
		c, known := e.candidates[echo.cube]
		if known && e.now-c.hit <= patience {
			c.hits, c.expected = c.hits+1, c.expected+float32(e.clutter.chance(echo.shell))*float32(e.number-c.last)
		} else {
			c = candidate{first: e.number, top: float32(echo.top), sightings: 1, sighted: e.now}
		}
		c.last, c.hit, c.top = e.number, e.now, max(c.top, float32(echo.top))
		// A little is taken off, so that the jitter of stamps does not cost a whole cloud each time.
		if e.now-c.sighted >= e.persistence/(sightings-1)*19/20 {
			c.sightings, c.sighted = c.sightings+1, e.now
		}
		// Less will do next to a known top, so that a wire or a mast is followed from where it was first found.
		if e.persistence == 0 || c.proves(sightings, leastSurprise) || c.proves(sightings-1, leastSurprise/2) && l.adjoins(echo.cube) {
			l.raise(echo.cube, float64(c.top), e.now)
			delete(e.candidates, echo.cube)
		} else if known || len(e.candidates) < mostCandidates {
			e.candidates[echo.cube] = c
		}
	}
}

func (c *candidate) proves(sighted int32, surprise float64) bool {
	return c.sightings >= sighted && c.surprise() >= surprise
}

// surprise is minus the logarithm of Chernoff's bound on the chance that clutter gives as many hits.
func (c *candidate) surprise() float64 {
	hits, expected, clouds := float64(c.hits), float64(c.expected), float64(c.last-c.first)
	if hits <= expected {
		return 0
	}
	surprise := hits * math.Log(hits/expected)
	if misses := clouds - hits; misses > 0 {
		surprise += misses * math.Log(misses/(clouds-expected))
	}
	return surprise
}

// sweep drops the stale candidates and, when room runs out, those that have gone a moment without a hit.
func (e *evidence) sweep() {
	kept := patience
	if len(e.candidates) >= mostCandidates {
		kept = 0
	} else if e.now-e.swept < patience/4 {
		return
	}
	e.swept = e.now
	maps.DeleteFunc(e.candidates, func(_ cube, c candidate) bool {
		return e.now-c.hit > kept && (kept > 0 || c.last+1 < e.number || c.hits == 0)
	})
}
