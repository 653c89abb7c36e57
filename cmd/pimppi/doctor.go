package main

import (
	"os"

	"github.com/pimppi/pimppi/internal/backends"
	"github.com/pimppi/pimppi/internal/doctor"
)

func init() {
	register("doctor", "Say what this machine has, time a tick on each backend, and name the cure for what is missing.", &doctorCommand{})
}

type doctorCommand struct {
	JSON bool `help:"Print the findings as JSON."`
}

func (c *doctorCommand) Run() error {
	if _, err := backends.GPUOptions(); err != nil {
		return err
	}
	findings := doctor.Examine()
	if c.JSON {
		return outcome(doctor.Healthy(findings), printJSON(findings))
	}
	return outcome(doctor.Healthy(findings), doctor.Write(os.Stdout, findings))
}
