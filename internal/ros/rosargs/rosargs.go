// Package rosargs reads the command line of a ROS 2 program, without ROS. It keeps the parameters,
// which rclgo has no use for, and leaves remapping and logging to rcl.
package rosargs

import (
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/pimppi/pimppi/internal/params"
	"github.com/pimppi/pimppi/internal/support/textfile"
)

// Usage describes the arguments, for a program's help.
const Usage = `Options, after --ros-args:
  -p NAME:=VALUE        set a parameter
  --params-file FILE    set parameters from a YAML file; later settings win
  -r FROM:=TO           rename a topic or a service
  -r __ns:=/NAME        run in a namespace, one for each aircraft
  -r __node:=NAME       rename the node
  --log-level LEVEL     debug, info, warn, error or fatal
`

const (
	sectionStart = "--ros-args"
	sectionEnd   = "--"
)

var (
	parameterOptions = []string{"-p", "--param"}
	rclOptions       = []string{"-r", "--remap", "-e", "--enclave", "--log-level", "--log-config-file", "--log-file-name"}
	rclSwitches      = []string{
		"--enable-rosout-logs", "--enable-stdout-logs", "--enable-external-lib-logs",
		"--disable-rosout-logs", "--disable-stdout-logs", "--disable-external-lib-logs",
	}
)

// Arguments are a command line, taken apart.
type Arguments struct {
	Help, Version bool
	ForRCL        []string // a command line for rcl, with no parameters in it

	overrides []override
}

// override is one -p or one --params-file.
type override struct {
	file       string
	assignment string
	node       string // of "-p node:name:=value"; empty for any
}

// Parse takes the arguments that follow the program's name.
func Parse(words []string) (Arguments, error) {
	arguments := Arguments{ForRCL: []string{sectionStart}}
	inSection := false
	for len(words) > 0 {
		word := words[0]
		words = words[1:]
		switch {
		case word == "--help" || word == "-h":
			return Arguments{Help: true}, nil
		case word == "--version":
			return Arguments{Version: true}, nil
		case word == sectionStart || word == sectionEnd:
			inSection = word == sectionStart
		case !inSection:
			return Arguments{}, fmt.Errorf("%s is outside --ros-args; write, for example, --ros-args -p NAME:=VALUE, or see --help",
				textfile.Quote(word))
		case slices.Contains(rclSwitches, word):
			arguments.ForRCL = append(arguments.ForRCL, word)
		case word != "--params-file" && !slices.Contains(parameterOptions, word) && !slices.Contains(rclOptions, word):
			return Arguments{}, fmt.Errorf("unknown option %s; a parameter needs -p before it and a remapping -r, see --help",
				textfile.Quote(word))
		case len(words) == 0 || words[0] == "" || strings.HasPrefix(words[0], "-"):
			return Arguments{}, fmt.Errorf("%s needs a value after it; see --help", word)
		default:
			if err := arguments.add(word, words[0]); err != nil {
				return Arguments{}, err
			}
			words = words[1:]
		}
	}
	return arguments, nil
}

func (a *Arguments) add(option, value string) error {
	name, _, assigns := strings.Cut(value, ":=")
	switch {
	case option == "--params-file":
		a.overrides = append(a.overrides, override{file: value})
	case slices.Contains(parameterOptions, option):
		if !assigns {
			return fmt.Errorf("%s %s: write it as NAME:=VALUE", option, textfile.Quote(value))
		}
		next := override{assignment: value}
		if strings.Contains(name, ":") {
			next.node, next.assignment, _ = strings.Cut(value, ":")
		}
		a.overrides = append(a.overrides, next)
	case (option == "-r" || option == "--remap") && !assigns:
		return fmt.Errorf("%s %s: write it as FROM:=TO", option, textfile.Quote(value))
	case strings.HasPrefix(value, "__ns:=") && !strings.HasPrefix(value, "__ns:=/"):
		return fmt.Errorf("%s %s: a namespace starts with a slash, as in __ns:=/uav1", option, textfile.Quote(value))
	default:
		a.ForRCL = append(a.ForRCL, option, value)
	}
	return nil
}

// Apply sets the parameters that address the node of this full name, in the order given, and checks
// them as a whole. The warnings name what was addressed to other nodes only.
func Apply[S any](arguments Arguments, values *params.Values[S], node string) (warnings []string, err error) {
	for _, next := range arguments.overrides {
		switch next.node {
		case "", node, path.Base(node):
		default:
			warnings = append(warnings, fmt.Sprintf("-p %s is for %s, not for %s", next.assignment, next.node, node))
			continue
		}
		if next.file == "" {
			err = values.Assign(next.assignment, "-p")
		} else {
			err = values.LoadFile(next.file, node)
		}
		if errors.Is(err, params.ErrNoSection) {
			warnings = append(warnings, err.Error())
		} else if err != nil {
			return nil, err
		}
	}
	return warnings, values.Check()
}

// Describe lists a program's parameters with their defaults, for its help.
func Describe[S any](table *params.Table[S]) string {
	var text strings.Builder
	defaults := table.Defaults()
	for _, row := range table.Rows() {
		setting := strings.TrimSpace(row.Name + ":=" + params.Format(row.Get(&defaults)) + " " + row.Unit)
		fmt.Fprintf(&text, "  %s\n      %s\n", setting, row.Help)
	}
	return text.String()
}
