package bench

import "fmt"

// Ratio compares two things of one run, and may have a goal.
type Ratio struct {
	Name    string  `json:"name"`
	Value   float64 `json:"value"`
	AtLeast float64 `json:"at_least,omitempty"`
	AtMost  float64 `json:"at_most,omitempty"`
}

// verdict returns the goal in words, and whether it was met. Both are empty with no goal.
func (r Ratio) verdict() (goal, verdict string) {
	met := map[bool]string{true: "met", false: "MISSED"}
	switch {
	case r.AtLeast > 0:
		return fmt.Sprintf("at least %g", r.AtLeast), met[r.Value >= r.AtLeast]
	case r.AtMost > 0:
		return fmt.Sprintf("at most %g", r.AtMost), met[r.Value <= r.AtMost]
	}
	return "", ""
}

// median is 0 for a case that was not timed.
func (r *Result) median(c Case) float64 {
	for _, tick := range r.Ticks {
		if tick.Case == c {
			return tick.Median
		}
	}
	return 0
}

func (r *Result) peer(name string) float64 {
	for _, peer := range r.Peers {
		if peer.Name == name {
			return peer.Median
		}
	}
	return 0
}

// ratios returns those of which both sides were timed.
func (r *Result) ratios(withGoals bool) []Ratio {
	ratios := []Ratio{}
	add := func(name string, over, under, atLeast, atMost float64) {
		if !withGoals {
			atLeast, atMost = 0, 0
		}
		if over > 0 && under > 0 {
			ratios = append(ratios, Ratio{name, over / under, atLeast, atMost})
		}
	}
	s, paper := r.Standard, r.presets["paper"]
	tick := r.median(s)
	add(authorsPeer+" / "+s.Preset, r.peer(authorsPeer), tick, 500, 0)
	add(torchPeer+" / "+s.Preset, r.peer(torchPeer), tick, 75, 0)
	add(compiledPeer+" / "+s.Preset, r.peer(compiledPeer), tick, 0, 0)
	if s != paper {
		add(authorsPeer+" / paper", r.peer(authorsPeer), r.median(paper), 20, 0)
	}
	add("paper / paper-learned", r.median(paper), r.median(r.presets["paper-learned"]), 1, 0)
	for _, stages := range r.Stages {
		if stages.Steps != r.presets[stages.Preset].Steps {
			continue
		}
		switch stages.Preset {
		case "default":
			add(daqpPeer+" / default projection, "+stages.Backend, r.peer(daqpPeer), stages.Project, 10, 0)
		case "paper":
			add("paper projection / FMA peak, "+stages.Backend, stages.DenseRate, stages.Peak, 0.5, 0)
		}
	}
	add("10 times the samples", r.median(s.withSamples(tenfold*s.Samples)), tick, 0, 11)
	add("10 times the steps", r.median(s.withSteps(tenfold*s.Steps)), tick, 0, 11)
	add("10,000 obstacles", r.median(s.withObstacles(manyObstacles)), tick, 0, 1.5)
	add("10,000 mixed shapes", r.median(s.withObstacles(manyObstacles).over(MixedShapes)), tick, 0, 1.5)
	add("100 times the terrain", r.median(s.over(LargeHills)), r.median(s.over(Hills)), 0, 1.5)
	add("with terrain and a fence", r.median(s.over(HillsAndFence)), tick, 0, 1.5)
	return ratios
}
