//go:build !cuda

package cuda

import (
	"errors"

	"github.com/pimppi/pimppi/pkg/controller"
)

// New fails: the backend needs the cuda build tag.
func New(Options) (controller.Backend, error) {
	return nil, errors.New(`this build has no CUDA support; "make build" on Linux makes one that has`)
}
