package bag

import (
	"runtime"
	"runtime/debug"
	"strings"

	"golang.org/x/sys/cpu"
)

// Platform is what, besides the inputs, decides the last bit of a result.
type Platform struct {
	Version   string // of the source and the compiler
	Processor string
}

func (p Platform) String() string { return p.Version + " on " + p.Processor }

// Here describes this program and machine.
func Here() Platform {
	version, processor := []string{"unknown", runtime.Version()}, []string{runtime.GOARCH}
	if info, found := debug.ReadBuildInfo(); found {
		version[0] = info.Main.Version
		for _, setting := range info.Settings {
			if setting.Key == "GOAMD64" && setting.Value != "v1" { // From v3, the compiler fuses multiplications and additions.
				version = append(version, setting.Value)
			}
		}
	}
	if cpu.X86.HasFMA { // The standard library's exponential uses it.
		processor = append(processor, "fma")
	}
	return Platform{strings.Join(version, " "), strings.Join(processor, " ")}
}
