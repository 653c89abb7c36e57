//go:build !cuda

package doctor

import "github.com/pimppi/pimppi/pkg/backend/cuda"

func examineGPU() []Finding {
	_, err := cuda.New(cuda.Options{}) // In this build it always fails, and says why.
	return []Finding{{Name: "GPU", State: Missing, Detail: err.Error()}}
}
