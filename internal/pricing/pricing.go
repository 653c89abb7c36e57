// Package pricing holds the fixed shapes of the cost terms, which the reference and the kernel share.
package pricing

const (
	// UnknownGroundDepth prices unknown ground as flight this many metres under the band: it may be a mountain.
	UnknownGroundDepth = 5.0
	// ProbeSteps is the number of steps for which one look to each side for unknown ground stands. It is the kernel's chunk.
	ProbeSteps = 10
	// CeilingReach is the metres above the band that cost the full weight.
	CeilingReach = 5.0
	// CeilingTail is the share of the weight for each metre past those. Height to spare is never a
	// danger, and must not outbid the terms that are.
	CeilingTail = 0.02

	// BreachShare prices a breach of the fence against a collision. Given the choice, the aircraft crosses a line on a map.
	BreachShare = 0.1
	// BreachReach is the metres outside the fence that count in full.
	BreachReach = 10.0
	// BreachTail is what each metre past those counts for. It is small, so that the way back respects every margin.
	BreachTail = 1e-3

	// WayOutProbes is the number of places at which the ground under the last circle is tested.
	WayOutProbes = 16
	// WayOutObstacleShare discounts a sphere on that circle: unlike a wall, it can be passed on any side.
	WayOutObstacleShare = 0.1
)
