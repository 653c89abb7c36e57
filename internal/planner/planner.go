package planner

import (
	"cmp"

	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/internal/planner/paper"
)

// Config holds the settings of the tick, and the choice of its method. Start from DefaultConfig.
type Config struct {
	mppi.Config
	Paper paper.Config
}

// DefaultConfig returns the default planner's.
func DefaultConfig() Config { return Config{mppi.DefaultConfig(), paper.DefaultConfig()} }

// Validate reports the first setting that is out of range, or that contradicts another.
func (c *Config) Validate() error { return cmp.Or(c.Config.Validate(), c.Paper.Validate(&c.Config)) }

func (c *Config) method() (mppi.Method, error) {
	if err := c.Validate(); err != nil || c.Paper.Method == paper.Spline {
		return &mppi.Spline{}, err
	}
	return paper.New(c.Paper, &c.Config)
}

// Controller is an mppi.Controller whose settings name its method.
type Controller struct{ *mppi.Controller }

// New returns a controller that plans on a backend. The caller closes the backend.
func New(config Config, backend mppi.Backend) (c Controller, err error) {
	method, err := config.method()
	if err == nil {
		c.Controller, err = mppi.New(config.Config, method, backend)
	}
	return c, err
}

// Configure changes the settings in flight. After an error nothing has changed.
func (c Controller) Configure(config Config) error {
	method, err := config.method()
	if err != nil {
		return err
	}
	return c.Controller.Configure(config.Config, method)
}
