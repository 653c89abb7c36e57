//go:build cuda

package doctor

import (
	"errors"
	"fmt"
	"time"

	"github.com/pimppi/pimppi/internal/planner/gpu"
	"github.com/pimppi/pimppi/internal/planner/nvrtc"
)

const driverPatience = 20 * time.Second

func examineGPU() []Finding {
	driver := examineDriver()
	device := Finding{Name: "GPU", State: Missing, Detail: "none can be found without the driver"}
	if driver.State == OK {
		device = examineDevice()
	}
	return []Finding{driver, device, examineCompiler()}
}

func examineDriver() Finding {
	const name = "NVIDIA driver"
	version, err := gpu.DriverVersion()
	switch {
	case errors.Is(err, gpu.ErrNoDriver):
		return Finding{Name: name, State: Missing, Detail: err.Error()}
	case err != nil:
		return Finding{Name: name, State: Broken, Detail: err.Error()}
	}
	return Finding{Name: name, State: OK, Detail: "for CUDA " + version}
}

func examineDevice() Finding {
	thread := gpu.NewThread()
	defer thread.Close(driverPatience, func() error { return nil })
	var device gpu.Device
	err := thread.Do(driverPatience, func() (err error) {
		device, err = gpu.FindDevice()
		return err
	})
	if err != nil {
		return Finding{Name: "GPU", State: Missing, Detail: err.Error()}
	}
	return Finding{Name: "GPU", State: OK, Detail: fmt.Sprintf("%s, compute capability %d.%d", device.Name, device.Capability/10, device.Capability%10)}
}

func examineCompiler() Finding {
	library, err := nvrtc.Load()
	if err != nil {
		return Finding{Name: "NVRTC", State: Missing, Detail: err.Error()}
	}
	return Finding{Name: "NVRTC", State: OK, Detail: library.Version + ", from " + library.Path}
}
