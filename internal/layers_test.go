// Package internal_test checks the shape of the module.
package internal_test

import (
	"go/parser"
	"go/token"
	"io/fs"
	"maps"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
	"testing"
)

const module = "github.com/pimppi/pimppi/"

// layers run from the top down. A package may import those of its own layer, and of any below it. Tests may import anything.
var layers = [][]string{
	{"cmd", "scripts"},
	{"internal/study"},
	{"internal/ros"},
	{"internal/sim"},
	{"internal/record"},
	{"internal/onboard"},
	{"internal/bridge"},
	{"internal/topics"},
	{"internal/guidance"},
	{"internal/planner", "pkg/controller", "pkg/backend", "config/weights"},
	{"internal/world"},
	{"internal/params"},
	{"pkg/rollout", "pkg/projection"},
	{"internal/support", "internal/testkit", "config/scenarios", "msgs"},
}

func under(folder, parent string) bool { return strings.HasPrefix(folder+"/", parent+"/") }

// layerOf counts from the top, and is -1 for a folder in no layer.
func layerOf(folder string) int {
	return slices.IndexFunc(layers, func(layer []string) bool {
		return slices.ContainsFunc(layer, func(parent string) bool { return under(folder, parent) })
	})
}

// imports returns, by folder, the module's packages that its source imports. It reads every file, whatever its build tags.
func imports(t *testing.T) map[string][]string {
	t.Helper()
	graph := map[string][]string{}
	err := fs.WalkDir(os.DirFS(".."), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && name != "." && (name == "build" || entry.Name() == "testdata" || strings.ContainsAny(entry.Name()[:1], "._")):
			return fs.SkipDir
		case !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go"):
			return nil
		}
		file, err := parser.ParseFile(token.NewFileSet(), path.Join("..", name), nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		own := graph[path.Dir(name)]
		for _, line := range file.Imports {
			full, _ := strconv.Unquote(line.Path.Value)
			if folder, ours := strings.CutPrefix(full, module); ours && !slices.Contains(own, folder) {
				own = append(own, folder)
			}
		}
		graph[path.Dir(name)] = own
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return graph
}

func TestImportsPointDown(t *testing.T) {
	for from, imported := range imports(t) {
		if layerOf(from) < 0 {
			t.Errorf("%s is in no layer; put it under a folder that is, or add it to layers", from)
		}
		for _, to := range imported {
			if layerOf(to) < layerOf(from) {
				t.Errorf("%s imports %s, which is above it; move what both need down, or pass it in from above", from, to)
			}
		}
	}
}

// The bridge must hand back safely whatever befalls the planner, so it links none of it: no kernel, and no GPU.
func TestTheBridgeDoesNotReachThePlanner(t *testing.T) {
	graph, routes := imports(t), map[string]string{}
	var follow func(folder, route string)
	follow = func(folder, route string) {
		if routes[folder] != "" {
			return
		}
		routes[folder] = route
		if layerOf(folder) == layerOf("internal/planner") {
			t.Errorf("the bridge reaches the planner: %s", route)
			return
		}
		for _, next := range graph[folder] {
			follow(next, route+" > "+next)
		}
	}
	for _, folder := range slices.Sorted(maps.Keys(graph)) {
		if under(folder, "internal/bridge") {
			follow(folder, folder)
		}
	}
	if len(routes) == 0 {
		t.Error("there is no internal/bridge")
	}
}

func TestEachFolderSaysItsJob(t *testing.T) {
	entries, err := os.ReadDir(".")
	if err != nil {
		t.Fatal(err)
	}
	for _, entry := range entries {
		if name := entry.Name(); entry.IsDir() {
			file, err := parser.ParseFile(token.NewFileSet(), path.Join(name, "doc.go"), nil, parser.PackageClauseOnly|parser.ParseComments)
			if err != nil || !strings.HasPrefix(file.Doc.Text(), "Package "+name+" ") {
				t.Errorf("internal/%s needs a doc.go that gives its job, in a sentence that starts with \"Package %[1]s\"", name)
			}
		}
	}
}
