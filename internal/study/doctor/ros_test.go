package doctor

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestFindsROS(t *testing.T) {
	prefix := t.TempDir()
	t.Setenv("AMENT_PREFIX_PATH", t.TempDir()+string(os.PathListSeparator)+prefix)
	t.Setenv("ROS_DISTRO", "jazzy")
	for _, step := range []struct {
		install, detail string
		state           State
	}{{"other", "none is sourced", Missing}, {"rcl", "has no pimppi_msgs; run", Missing}, {"pimppi_msgs", "jazzy in " + prefix, OK}} {
		if err := os.MkdirAll(filepath.Join(prefix, "share/ament_index/resource_index/packages", step.install), 0o700); err != nil {
			t.Fatal(err)
		}
		if got := examineROS(); got.State != step.state || !strings.Contains(got.Detail, step.detail) {
			t.Errorf("with %s: %+v", step.install, got)
		}
	}
}
