//go:build !cgo

package cpu

import (
	"errors"

	"github.com/pimppi/pimppi/pkg/controller"
)

// Units returns nothing: the kernel needs cgo.
func Units() []string { return nil }

// New fails: the kernel needs cgo.
func New(Options) (controller.Backend, error) {
	return nil, errors.New("the cpu backend is not in this build; build with CGO_ENABLED=1 and a C++ compiler")
}
