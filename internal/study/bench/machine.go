package bench

import (
	"fmt"
	"os"
	"regexp"
	"runtime"
)

// Machine is where a run took place.
type Machine struct {
	Processor string  `json:"processor"`
	Cores     int     `json:"cores"`
	Go        string  `json:"go"`
	Load      float64 `json:"load"` // the system's one-minute average as the timing began; 0 if unknown
}

func thisMachine() Machine {
	machine := Machine{Processor: runtime.GOARCH, Cores: runtime.GOMAXPROCS(0), Go: runtime.Version()}
	// Only Linux has these files, and the figures stand without them.
	info, _ := os.ReadFile("/proc/cpuinfo")
	if name := regexp.MustCompile(`(?m)^(?:model name|Model)\s*: (.+)$`).FindSubmatch(info); name != nil {
		machine.Processor = string(name[1])
	}
	if family := regexp.MustCompile(`cpu family\s*: (\d+)\nmodel\s*: (\d+)`).FindSubmatch(info); family != nil {
		machine.Processor += fmt.Sprintf(" (family %s, model %s)", family[1], family[2])
	}
	load, _ := os.ReadFile("/proc/loadavg")
	_, _ = fmt.Sscan(string(load), &machine.Load)
	return machine
}

func (m Machine) String() string {
	return fmt.Sprintf("%s, %d cores, %s, load %.1f", m.Processor, m.Cores, m.Go, m.Load)
}
