// Package weights holds the networks that are built in. "make weights" trains them again.
package weights

import (
	"bytes"
	_ "embed"
	"sync"

	"github.com/pimppi/pimppi/internal/planner/paper/warmstart"
)

var (
	//go:embed learned.weights
	learned []byte
	//go:embed direct.weights
	direct []byte

	networks = map[warmstart.Kind]func() (*warmstart.Network, error){warmstart.Start: reader(learned), warmstart.Direct: reader(direct)}
)

func reader(data []byte) func() (*warmstart.Network, error) {
	return sync.OnceValues(func() (*warmstart.Network, error) { return warmstart.Read(bytes.NewReader(data)) })
}

// Network returns the one of a kind, for the paper's limits and horizon.
func Network(kind warmstart.Kind) (*warmstart.Network, error) { return networks[kind]() }
