package rosargs_test

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/pimppi/pimppi/internal/params"
	"github.com/pimppi/pimppi/internal/ros/rosargs"
)

type settings struct {
	rate     float64
	endpoint string
}

var table = params.NewTable(func() settings { return settings{rate: 50} }, []params.Row[settings]{
	{Name: "rate", Min: 1, Max: 100, Field: func(s *settings) any { return &s.rate }},
	{Name: "endpoint", Field: func(s *settings) any { return &s.endpoint }},
})

func apply(line string) (settings, []string, error) {
	arguments, err := rosargs.Parse(strings.Fields(line))
	if err != nil {
		return settings{}, nil, err
	}
	values := table.New()
	warnings, err := rosargs.Apply(arguments, values, "/uav1/pimppi_node")
	return values.Settings, warnings, err
}

func TestParametersApplyInOrder(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, text := range map[string]string{
		"ours.yaml":   "/**:\n  ros__parameters: {rate: 10}\n/uav1/pimppi_node:\n  ros__parameters: {rate: 20}\n",
		"theirs.yaml": "/uav2/pimppi_node:\n  ros__parameters: {rate: 30}\n",
	} {
		if err := os.WriteFile(name, []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	for _, test := range []struct {
		line     string
		want     settings
		warnings int
	}{
		{"", settings{rate: 50}, 0},
		{"--ros-args -p rate:=5 --params-file ours.yaml", settings{rate: 20}, 0},
		{"--ros-args --params-file ours.yaml -- --ros-args --param rate:=5", settings{rate: 5}, 0},
		{"--ros-args --params-file theirs.yaml", settings{rate: 50}, 1},
		{"--ros-args -p pimppi_node:rate:=7 -p other:rate:=8", settings{rate: 7}, 1},
		{"--ros-args -p endpoint:=udpin://127.0.0.1:14540", settings{50, "udpin://127.0.0.1:14540"}, 0},
	} {
		got, warnings, err := apply(test.line)
		if err != nil || got != test.want || len(warnings) != test.warnings {
			t.Errorf("%q gives %+v, warnings %q and error %v; want %+v", test.line, got, warnings, err, test.want)
		}
	}
}

func TestRCLGetsAllButParameters(t *testing.T) {
	arguments, err := rosargs.Parse(strings.Fields("--ros-args -r a:=b -p rate:=1 --disable-stdout-logs --params-file f -r __ns:=/x --"))
	if want := strings.Fields("--ros-args -r a:=b --disable-stdout-logs -r __ns:=/x"); err != nil || !slices.Equal(arguments.ForRCL, want) {
		t.Errorf("got %q and %v, want %q", arguments.ForRCL, err, want)
	}
}

func TestMistakesAreNamed(t *testing.T) {
	for line, want := range map[string]string{
		"-p rate:=5":                            "outside --ros-args",
		"--ros-args -- -p rate:=5":              "outside --ros-args",
		"--ros-args rate:=5":                    "needs -p",
		"--ros-args -p":                         "needs a value",
		"--ros-args -r -p rate:=5":              "needs a value",
		"--ros-args -p rate=5":                  "NAME:=VALUE",
		"--ros-args -r goal":                    "FROM:=TO",
		"--ros-args -r __ns:=uav1":              "starts with a slash",
		"--ros-args -p rat:=5":                  "did you mean rate",
		"--ros-args -p rate:=500":               "from 1 to 100",
		"--ros-args --params-file no-such.yaml": "no-such.yaml",
	} {
		if _, _, err := apply(line); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want an error with %q", line, err, want)
		}
	}
}
