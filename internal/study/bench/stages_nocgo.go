//go:build !cgo

package bench

import "time"

// stageTimer is never made without cgo, since there is no kernel.
type stageTimer struct{ flight *flight }

func newStageTimer(*flight) *stageTimer             { return nil }
func (*stageTimer) turn(int, time.Duration) error   { return nil }
func (*stageTimer) result() Stages                  { return Stages{} }
func (*stageTimer) projections() ([]program, error) { return nil, nil }
