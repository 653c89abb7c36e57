// Command bindings generates rclgo's Go bindings for only the interfaces that pimppi uses.
// rclgo's own command takes whole packages, most of which would be compiled for nothing.
package main

import (
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/tiiuae/rclgo/pkg/gogen"
)

const (
	module     = "github.com/pimppi/pimppi"
	ownPackage = "pimppi_msgs"
)

var (
	list   = flag.String("list", "", "file that names one interface a line, such as nav_msgs/msg/Path")
	own    = flag.String("own", "", "source folder of "+ownPackage)
	stage  = flag.String("stage", "", "scratch folder, which is replaced")
	output = flag.String("output", "", "folder for the bindings, relative to the module, which is replaced")

	listedName = regexp.MustCompile(`(?m)^\w+/(?:msg|srv)/\w+`)
	// A field's type is a message, with or without its package, if its name starts with a capital.
	messageField = regexp.MustCompile(`(?m)^[ \t]*(?:(\w+)/)?([A-Z]\w*)`)
)

func main() {
	log.SetFlags(0)
	flag.Parse()
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

func run() error {
	text, err := os.ReadFile(*list)
	if err != nil {
		return err
	}
	names := listedName.FindAllString(string(text), -1)
	files, err := filepath.Glob(filepath.Join(*own, "msg", "*.msg"))
	if err != nil {
		return err
	}
	for _, file := range files {
		names = append(names, path.Join(ownPackage, "msg", strings.TrimSuffix(filepath.Base(file), ".msg")))
	}
	if err := errors.Join(os.RemoveAll(*stage), os.RemoveAll(*output)); err != nil {
		return err
	}
	for _, name := range names {
		if err := stageInterface(name); err != nil {
			return err
		}
	}
	config := gogen.DefaultConfig
	config.MessageModulePrefix = path.Join(module, *output)
	config.RootPaths = []string{*stage}
	config.DestPath = *output
	if err := gogen.New(&config).GenerateGolangMessageTypes(); err != nil {
		return err
	}
	return mergePackages(*output)
}

// stageInterface copies an interface's definition to the stage, with all that it contains.
func stageInterface(name string) error {
	parts := strings.Split(name, "/")
	pkg, kind := parts[0], parts[1]
	file := filepath.Join(kind, parts[2]+"."+kind)
	target := filepath.Join(*stage, pkg, file)
	if _, err := os.Stat(target); err == nil {
		return nil
	}
	text, err := definition(pkg, file)
	if err != nil {
		return err
	}
	if err := errors.Join(os.MkdirAll(filepath.Dir(target), 0o755), os.WriteFile(target, text, 0o644)); err != nil {
		return err
	}
	for _, field := range messageField.FindAllStringSubmatch(string(text), -1) {
		if field[1] == "" {
			field[1] = pkg
		}
		if err := stageInterface(path.Join(field[1], "msg", field[2])); err != nil {
			return err
		}
	}
	return nil
}

func definition(pkg, file string) ([]byte, error) {
	if pkg == ownPackage {
		return os.ReadFile(filepath.Join(*own, file))
	}
	for _, prefix := range filepath.SplitList(os.Getenv("AMENT_PREFIX_PATH")) {
		if text, err := os.ReadFile(filepath.Join(prefix, "share", pkg, file)); err == nil {
			return text, nil
		}
	}
	// A stand-in, which is being built meanwhile.
	if text, err := os.ReadFile(filepath.Join(*own, pkg, file)); err == nil {
		return text, nil
	}
	return nil, fmt.Errorf("no prefix in AMENT_PREFIX_PATH has %s/%s; install the ROS 2 package %s", pkg, file, pkg)
}
