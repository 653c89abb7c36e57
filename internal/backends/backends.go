// Package backends opens the backend that a user names.
package backends

import (
	"errors"
	"fmt"

	"github.com/pimppi/pimppi/pkg/backend/cpu"
	"github.com/pimppi/pimppi/pkg/controller"
)

// Names lists what Open accepts.
var Names = []string{"auto", "cpu", "cuda", "reference"}

// Open returns a backend by name. With threads 0 it uses every core.
func Open(name string, threads int) (controller.Backend, error) {
	switch {
	case name == "reference", name == "auto" && len(cpu.Units()) == 0:
		return &controller.Reference{}, nil
	case name == "cpu", name == "auto":
		return cpu.New(cpu.Options{Threads: threads})
	case name == "cuda":
		return nil, errors.New("this build has no cuda backend; use auto")
	}
	return nil, fmt.Errorf("there is no backend %q; choose from %v", name, Names)
}
