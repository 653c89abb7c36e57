package cost

// The fixed shapes of the cost terms, which the kernel shares.
const (
	// UnknownGroundDepth prices unknown ground as flight this many metres under the band: it may be a mountain.
	UnknownGroundDepth = 5.0
	// ProbeSteps is the number of steps for which one look to each side stands. It is the kernel's chunk.
	ProbeSteps = 10
	// SideProbes is the number of places to each side, a margin apart. Unknown ground has one price
	// however near it is, so with a single place, a plan that had paid it would give up the whole margin.
	SideProbes = 2
	// GentleSlope is the steepest rise of the ground beside a track for which the margin above the floor is enough.
	// Beside anything steeper, a gust from the side takes away more height than one from above.
	GentleSlope = 0.5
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
	// WayOutUnknownDepth is the metres that each of those adds if the ground there is unknown. With one price for
	// any amount of it, a goal beyond the edge of the map would buy the whole circle.
	WayOutUnknownDepth = 20.0
	// WayOutObstacleShare discounts a sphere on that circle: unlike a wall, it can be passed on any side.
	WayOutObstacleShare = 0.1
)
