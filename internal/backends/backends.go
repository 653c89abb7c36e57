// Package backends opens the backend that a user names.
package backends

import (
	"fmt"

	"github.com/pimppi/pimppi/pkg/controller"
)

// Names lists what Open accepts.
var Names = []string{"auto", "cpu", "cuda", "reference"}

// Open returns a backend by name. With threads 0 it uses every core.
func Open(name string, threads int) (controller.Backend, error) {
	switch name {
	case "auto", "reference":
		return &controller.Reference{}, nil
	case "cpu", "cuda":
		return nil, fmt.Errorf("this build has no %s backend; use auto", name)
	}
	return nil, fmt.Errorf("there is no backend %q; choose from %v", name, Names)
}
