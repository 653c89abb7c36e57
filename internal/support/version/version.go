// Package version says which release a program is.
package version

import (
	"fmt"
	"runtime"
	"runtime/debug"
)

// Number is the release. The packages' scripts read it from this line.
const Number = "0.1.0"

// Line is a program's answer to --version, such as "pimppi 0.1.0 (4fa5d7a3c1e2, go1.26.0, linux/arm64)".
func Line(program string) string {
	var commit string
	if build, known := debug.ReadBuildInfo(); known {
		commit = describeCommit(build.Settings)
	}
	return fmt.Sprintf("%s %s (%s%s, %s/%s)", program, Number, commit, runtime.Version(), runtime.GOOS, runtime.GOARCH)
}

// describeCommit is empty for a build that Go did not stamp, such as one outside a git checkout.
func describeCommit(settings []debug.BuildSetting) string {
	values := map[string]string{}
	for _, setting := range settings {
		values[setting.Key] = setting.Value
	}
	switch {
	case values["vcs.revision"] == "":
		return ""
	case values["vcs.modified"] == "true":
		return fmt.Sprintf("%.12s with changes, ", values["vcs.revision"])
	}
	return fmt.Sprintf("%.12s, ", values["vcs.revision"])
}
