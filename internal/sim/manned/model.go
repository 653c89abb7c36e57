package manned

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pimppi/pimppi/internal/support/textfile"
)

// The variables of an uncorrelated encounter model, in the order of its file. The last three are the rates a second later.
const (
	region = iota
	airspace
	layer
	speed
	acceleration
	climb
	turn
	variables
	rates = variables - acceleration
)

const (
	maxModelSize = 16 * textfile.MiB
	foot, knot   = 0.3048, 1852.0 / 3600
)

// units turn each variable into SI.
var units = [variables]float64{layer: foot, speed: knot, acceleration: knot, climb: foot / 60, turn: math.Pi / 180}

// Model is one of MIT Lincoln Laboratory's uncorrelated encounter models: two Bayesian networks over binned variables,
// of which one draws a start and the other steps it by a second.
type Model struct {
	initial, transition network
	edges               [variables][]float64 // of the bins, in SI; none for a category
	resampling          []float64            // the chance in each second of a new value in the same bin
}

type network struct {
	bins    []int
	parents [][]int
	counts  [][]float64 // a histogram for each combination of the parents' bins
}

// ReadModels reads the files uncor_*.txt of a folder.
func ReadModels(folder string) ([]*Model, error) {
	paths, _ := filepath.Glob(filepath.Join(folder, "uncor_*.txt"))
	if len(paths) == 0 {
		return nil, fmt.Errorf("%s: there is no encounter model here; the files are named like uncor_1200only_fwse_v1p2.txt", folder)
	}
	models := make([]*Model, len(paths))
	for i, path := range paths {
		text, err := textfile.Read(path, maxModelSize)
		if err != nil {
			return nil, err
		}
		if models[i], err = ParseModel(text); err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
	}
	return models, nil
}

// sections holds the lines of numbers under each heading. A line that is no numbers is empty.
type sections map[string][][]float64

// ParseModel reads the text of a model's file.
func ParseModel(text string) (m *Model, err error) {
	file, heading := sections{}, ""
	for line := range strings.Lines(text) {
		words := strings.Fields(line)
		if name, is := strings.CutPrefix(strings.TrimSpace(line), "#"); is {
			heading = strings.TrimSpace(name)
			continue
		}
		var numbers []float64
		for i := 0; i < len(words) && words[i] != "*" && !strings.HasPrefix(heading, "labels"); i++ {
			number, err := textfile.Number(words[i])
			if err != nil {
				return nil, fmt.Errorf("a value of %s %w", heading, err)
			}
			numbers = append(numbers, number)
		}
		if len(words) > 0 {
			file[heading] = append(file[heading], numbers)
		}
	}
	m = &Model{resampling: slices.Concat(file["resample_rates"]...)}
	if err := errors.Join(m.initial.read(file, "initial", 0, variables), m.transition.read(file, "transition", variables, variables+rates)); err != nil {
		return nil, err
	}
	if want := append(slices.Clone(m.initial.bins), m.initial.bins[acceleration:]...); !slices.Equal(m.transition.bins, want) {
		return nil, fmt.Errorf("r_transition is %v; with this r_initial it must be %v", m.transition.bins, want)
	}
	if len(file["boundaries"]) != variables || len(m.resampling) != variables {
		return nil, fmt.Errorf("boundaries needs %d lines, and resample_rates as many values", variables)
	}
	for v := layer; v < variables; v++ {
		edges := file["boundaries"][v]
		if len(edges) != m.initial.bins[v]+1 || !slices.IsSorted(edges) || max(-edges[0], edges[len(edges)-1]) > 1e5 {
			return nil, fmt.Errorf("line %d of boundaries needs %d rising values, none over 100000", v+1, m.initial.bins[v]+1)
		}
		for _, edge := range edges {
			m.edges[v] = append(m.edges[v], edge*units[v])
		}
	}
	return m, nil
}

// read takes a network of some variables, of which those from a first one on have counts.
func (n *network) read(file sections, name string, first, count int) error {
	const mostBins = 64
	graph, counts := file["G_"+name], slices.Concat(file["N_"+name]...)
	for _, bins := range slices.Concat(file["r_"+name]...) {
		n.bins = append(n.bins, int(min(max(bins, 1), mostBins)))
	}
	if len(n.bins) != count || len(graph) != count || slices.ContainsFunc(graph, func(row []float64) bool { return len(row) != count }) {
		return fmt.Errorf("r_%s and G_%[1]s must be for %d variables, as an uncorrelated model's are", name, count)
	}
	n.parents, n.counts = make([][]int, count), make([][]float64, count)
	for v := first; v < count; v++ {
		size := n.bins[v]
		for parent := range count {
			if graph[parent][v] == 0 {
				continue
			}
			if parent >= v {
				return fmt.Errorf("in G_%s, variable %d depends on a later one", name, v+1)
			}
			n.parents[v], size = append(n.parents[v], parent), min(size*n.bins[parent], len(counts)+1)
		}
		if size > len(counts) {
			return fmt.Errorf("the section N_%s has too few counts; the file may be cut short", name)
		}
		n.counts[v], counts = counts[:size], counts[size:]
	}
	if len(counts) > 0 {
		return fmt.Errorf("the section N_%s has %d counts too many", name, len(counts))
	}
	return nil
}

// draw returns a bin of a variable, given those of its parents. Where the data has no such case, it returns another.
func (n *network) draw(random *rand.Rand, v int, bins []int, otherwise int) int {
	offset, stride := 0, n.bins[v]
	for _, parent := range n.parents[v] {
		offset, stride = offset+stride*bins[parent], stride*n.bins[parent]
	}
	histogram, total := n.counts[v][offset:][:n.bins[v]], 0.0
	for _, count := range histogram {
		total += count
	}
	left := total * random.Float64()
	for bin, count := range histogram {
		if left -= count; left < 0 {
			return bin
		}
	}
	return otherwise
}

// value draws one inside a bin. As in the laboratory's own sampler, the bin round zero stands for exactly zero.
func (m *Model) value(random *rand.Rand, v, bin int) float64 {
	low, high := m.edges[v][bin], m.edges[v][bin+1]
	if low < 0 && high > 0 {
		return 0
	}
	return low + (high-low)*random.Float64()
}

// Fly implements [Flyer].
func (m *Model) Fly(random *rand.Rand, height float64, seconds int) Aircraft {
	var bins [variables + rates]int
	var values [variables]float64
	wanted, _ := slices.BinarySearch(m.edges[layer][1:len(m.edges[layer])-1], height)
	for tries := 0; tries == 0 || bins[layer] != wanted && tries < 1000; tries++ {
		for v := range variables {
			bins[v] = m.initial.draw(random, v, bins[:], m.initial.bins[v]/2)
		}
	}
	for v := speed; v < variables; v++ {
		values[v] = m.value(random, v, bins[v])
	}
	edges := m.edges[speed]
	return integrate(values[speed], seconds, func(present float64) motion {
		now := motion{min(max(values[acceleration], edges[0]-present), edges[len(edges)-1]-present), values[climb], values[turn]}
		for v := acceleration; v < variables; v++ {
			bins[v+rates] = m.transition.draw(random, v+rates, bins[:], bins[v])
		}
		for v := acceleration; v < variables; v++ {
			if bins[v+rates] != bins[v] || random.Float64() < m.resampling[v] {
				bins[v], values[v] = bins[v+rates], m.value(random, v, bins[v+rates])
			}
		}
		return now
	})
}
