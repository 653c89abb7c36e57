package bag

import (
	"runtime"
	"runtime/debug"
	"strings"

	"golang.org/x/sys/cpu"

	"github.com/pimppi/pimppi/internal/support/version"
)

// Platform is what, besides the inputs, decides the last bit of a result.
type Platform struct {
	Version   string // of the source and the compiler
	Processor string
}

func (p Platform) String() string { return p.Version + " on " + p.Processor }

// Here describes this program and machine.
func Here() Platform {
	build, processor := []string{version.Line("pimppi")}, []string{runtime.GOARCH}
	if info, found := debug.ReadBuildInfo(); found {
		for _, setting := range info.Settings {
			if setting.Key == "GOAMD64" && setting.Value != "v1" { // From v3, the compiler fuses multiplications and additions.
				build = append(build, setting.Value)
			}
		}
	}
	if cpu.X86.HasFMA { // The standard library's exponential uses it.
		processor = append(processor, "fma")
	}
	return Platform{strings.Join(build, " "), strings.Join(processor, " ")}
}
