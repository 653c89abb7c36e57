package topics

import (
	"errors"
	"fmt"

	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Origin is pimppi_msgs/Origin.
type Origin struct {
	Latitude, Longitude, Altitude, EarthRadius float64
	Home                                       Vector
	HasHome                                    bool
}

// Place converts the message. The home is nil if it has none.
func (o Origin) Place() (origin geo.Origin, home *rollout.Vector, err error) {
	origin = geo.Origin{Position: geo.Position{Latitude: o.Latitude, Longitude: o.Longitude, Altitude: o.Altitude}, EarthRadius: o.EarthRadius}
	if o.HasHome {
		home = new(ToNED(o.Home))
	}
	switch err = origin.Validate(); {
	case origin.Unset():
		err = errors.New("latitude and longitude are 0; send it once they are known")
	case home != nil && !home.Finite():
		err = errors.New("the home is not finite")
	}
	if err != nil {
		return geo.Origin{}, nil, fmt.Errorf("origin: %w", err)
	}
	return origin, home, nil
}
