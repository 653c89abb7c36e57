package report

import (
	"image"
	"image/color"
	"math"

	"github.com/pimppi/pimppi/pkg/projection"
)

const groundPixels = 800 // across the map

var (
	lowGround     = color.NRGBA{0xc4, 0xde, 0xb4, 0xff}
	highGround    = color.NRGBA{0xd9, 0xb5, 0x8a, 0xff}
	unknownGround = color.NRGBA{0xdd, 0xdd, 0xdd, 0xff}
)

func contourInterval(heights projection.Range) float64 {
	return roundStep(max(width(heights), mostTicks))
}

// shadeGround paints the view by height, with contours, lit from the north-west, and returns the heights that it spans.
func shadeGround(ground func(north, east float64) float64, shown view) (image.Image, projection.Range) {
	pixel := width(shown.east) / groundPixels
	picture := image.NewNRGBA(image.Rect(0, 0, groundPixels, int(math.Round(width(shown.north)/pixel))))
	height := func(x, y int) float64 {
		return ground(shown.north.Max-(float64(y)+0.5)*pixel, shown.east.Min+(float64(x)+0.5)*pixel)
	}
	heights := projection.Range{Min: math.Inf(1), Max: math.Inf(-1)}
	for y := range picture.Rect.Dy() {
		for x := range picture.Rect.Dx() {
			if here := height(x, y); !math.IsNaN(here) {
				heights = projection.Range{Min: min(heights.Min, here), Max: max(heights.Max, here)}
			}
		}
	}
	interval := contourInterval(heights)
	contour := func(height float64) float64 { return math.Floor(height / interval) }
	for y := range picture.Rect.Dy() {
		for x := range picture.Rect.Dx() {
			here := height(x, y)
			if math.IsNaN(here) {
				picture.SetNRGBA(x, y, unknownGround)
				continue
			}
			light := 1.0
			if slope := (here - height(x-1, y-1)) / pixel; !math.IsNaN(slope) {
				light += 0.15 * math.Tanh(2*slope)
			}
			if math.Abs(contour(here)-contour(height(x-1, y))) > 0 || math.Abs(contour(here)-contour(height(x, y-1))) > 0 {
				light *= 0.88
			}
			share := (here - heights.Min) / max(width(heights), 1)
			blend := func(low, high uint8) uint8 {
				return uint8(min(255, light*(float64(low)+share*(float64(high)-float64(low)))))
			}
			picture.SetNRGBA(x, y, color.NRGBA{blend(lowGround.R, highGround.R), blend(lowGround.G, highGround.G), blend(lowGround.B, highGround.B), 0xff})
		}
	}
	return picture, heights
}
