package topics

import (
	"fmt"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
)

// AircraftArray is pimppi_msgs/AircraftArray.
type AircraftArray struct {
	Header
	Aircraft []Aircraft
	Source   string
}

// Aircraft is pimppi_msgs/Aircraft.
type Aircraft struct {
	ID, Callsign       string
	Position, Velocity Vector
	Age                float64
}

// NewAircraftArray is the inverse of Input.
func NewAircraftArray(now time.Time, t guidance.Traffic) *AircraftArray {
	return &AircraftArray{Header: NewHeader(now.Add(-t.Age)), Source: t.Source, Aircraft: Each(t.List, func(a guidance.Aircraft) Aircraft {
		return Aircraft{a.ID, a.Callsign, FromNED(a.Position), FromNED(a.Velocity), a.Age.Seconds()}
	})}
}

// Input implements [Input]. An empty list needs no frame.
func (a AircraftArray) Input(arrival time.Time) (guidance.Input, error) {
	if err := checkFrame(a.FrameID); err != nil && len(a.Aircraft) > 0 {
		return nil, fmt.Errorf("traffic: %w", err)
	}
	input := guidance.Traffic{Source: a.Source}
	for i, one := range a.Aircraft {
		if !(one.Age >= 0) {
			return nil, fmt.Errorf("traffic: number %d (%.40q): the age is %g; it is the seconds before the stamp, so 0 or more", i, one.ID, one.Age)
		}
		age := time.Duration(min(one.Age, 1e9) * float64(time.Second))
		input.List = append(input.List, guidance.Aircraft{ID: one.ID, Callsign: one.Callsign, Position: ToNED(one.Position), Velocity: ToNED(one.Velocity), Age: age})
	}
	input.Stamp, input.Age = a.date(arrival)
	return input, nil
}
