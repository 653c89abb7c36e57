// Package noise defines the perturbations of the samples. Each is a pure function of the seed,
// the tick and the sample's number, in integers, so every backend and thread count draws the same.
package noise

import "math"

// Modes is the number of cosine modes in a channel's perturbation.
const Modes = 11

// NormalScale turns the centred sum of four random bytes into a variable of variance 1.
var NormalScale = 1 / math.Sqrt(4*(256*256-1)/12.0)

// Key selects one tick's noise.
type Key struct{ Low, High uint32 }

// NewKey mixes a seed and a tick.
func NewKey(seed, tick uint64) Key {
	const golden = 0x9e3779b97f4a7c15
	mixed := mix64(mix64(seed+golden) + tick*golden)
	return Key{Low: uint32(mixed), High: uint32(mixed >> 32)}
}

// Word returns 32 random bits: draw number counter of a sample.
func (k Key) Word(sample, counter uint32) uint32 {
	return mix32(mix32(sample+k.Low) ^ (k.High + counter*0x9e3779b9))
}

// Normal turns a word into a nearly normal variable, by summing its bytes. It never passes ±3.46.
func Normal(word uint32) float64 {
	sum := word&0xff + word>>8&0xff + word>>16&0xff + word>>24
	return (float64(sum) - 510) * NormalScale
}

// Scale turns a word into one of 1, 1/2 ... 1/128, or into 0 a quarter of the time.
// Coarse samples explore, fine ones polish, and a channel left alone keeps what it has gained.
func Scale(word uint32) float64 {
	if word>>3&3 == 0 {
		return 0
	}
	return 1 / float64(uint32(1)<<(word&7))
}

// Shapes returns each mode's contribution to each of count control points.
func Shapes(count int) [][Modes]float64 {
	shapes := make([][Modes]float64, count)
	for point := range shapes {
		shapes[point][0] = 1
		for mode := 1; mode < Modes; mode++ {
			b := float64(mode)
			shapes[point][mode] = math.Sqrt2 / (1 + b/2) * math.Cos(math.Pi*b*(float64(point)+0.5)/float64(count))
		}
	}
	return shapes
}

// Amplitudes returns the weight of each mode in one channel of a sample. Sample 0 is left untouched.
func (k Key) Amplitudes(sample, channel int) (amplitudes [Modes]float64) {
	if sample == 0 {
		return amplitudes
	}
	first := uint32(channel * (Modes + 1))
	scale := Scale(k.Word(uint32(sample), first+Modes))
	for mode := range amplitudes {
		amplitudes[mode] = scale * Normal(k.Word(uint32(sample), first+uint32(mode)))
	}
	return amplitudes
}

// The multipliers are those of the SplitMix64 and MurmurHash3 finalisers.

func mix64(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

func mix32(x uint32) uint32 {
	x = (x ^ x>>16) * 0x85ebca6b
	x = (x ^ x>>13) * 0xc2b2ae35
	return x ^ x>>16
}
