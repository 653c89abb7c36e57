package geo

// longestDetour bounds the steps between two that navigate, so that a loop of commands ends.
const longestDetour = 2 * MaxItems

// Cursor walks through steps as an autopilot does. The zero value stands before the first.
type Cursor struct {
	Next  int   // index of the step to look at
	taken []int // how often each jump has been, by index

	idle int // steps since one that navigates
}

// Set makes the cursor a copy of another.
func (c *Cursor) Set(other *Cursor) {
	c.Next, c.idle, c.taken = other.Next, other.idle, append(c.taken[:0], other.taken...)
}

// Advance returns the index of the next step, or -1 after the last. It follows a jump, and returns that too.
// Unless a jump renews, it counts its repeats once for the whole mission, so an inner loop is not run again by an outer one.
func (c *Cursor) Advance(steps []Step) int {
	index := c.Next
	if index >= len(steps) || c.idle > longestDetour {
		return -1
	}
	c.Next++
	c.idle++
	switch step := &steps[index]; {
	case step.Action.Navigates():
		if c.idle = 0; step.Action.Ends() {
			c.Next = len(steps)
		}
	case step.Action != Jump:
	case step.Amount < 0:
		c.Next = step.Target
	default:
		for len(c.taken) <= index {
			c.taken = append(c.taken, 0)
		}
		if float64(c.taken[index]) < step.Amount {
			c.taken[index]++
			c.Next = step.Target
		} else if step.Renews {
			c.taken[index] = 0
		}
	}
	return index
}

// Stuck reports that the walk ended in a loop with nowhere to fly.
func (c *Cursor) Stuck() bool { return c.idle > longestDetour }
