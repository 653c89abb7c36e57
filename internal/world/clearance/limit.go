// Package clearance answers how far a point, a leg or a circle is from the hard limits.
// The way out, the status and the judge of a flight all ask here.
package clearance

// Limit is something that the aircraft must never cross.
type Limit uint8

// The hard limits.
const (
	None          Limit = iota
	TerrainFloor        // the least height above the ground, or the bottom of the band
	UnknownGround       // off the terrain grid, or a hole in it
	FenceWall
	FenceFloor // or the default floor above home
	FenceCeiling
	Obstacle // a still one, widened by the aircraft's radius
)

func (l Limit) String() string {
	return [...]string{"nothing", "the terrain floor", "unknown ground", "the fence", "the floor", "the ceiling", "an obstacle"}[l]
}
