package doctor

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
)

func examineROS() Finding {
	const name, cure = "ROS 2", `run "make build", then "source install/setup.bash"`
	prefix := prefixOf("rcl")
	if prefix == "" {
		return Finding{Name: name, State: Missing, Detail: "none is sourced, and the node and the bridge need one; " + cure}
	}
	found := fmt.Sprintf("%s in %s", cmp.Or(os.Getenv("ROS_DISTRO"), "a distribution"), prefix)
	if prefixOf("pimppi_msgs") == "" {
		return Finding{Name: name, State: Missing, Detail: found + " has no pimppi_msgs; " + cure}
	}
	return Finding{Name: name, State: OK, Detail: found + ", with pimppi_msgs"}
}

// prefixOf returns the sourced prefix that holds a ROS package, or nothing.
func prefixOf(pkg string) string {
	for _, prefix := range filepath.SplitList(os.Getenv("AMENT_PREFIX_PATH")) {
		if _, err := os.Stat(filepath.Join(prefix, "share/ament_index/resource_index/packages", pkg)); err == nil {
			return prefix
		}
	}
	return ""
}
