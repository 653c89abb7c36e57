package released

import (
	"fmt"
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/pimppi/pimppi/internal/testkit/testenv"
)

const module = "github.com/pimppi/pimppi/"

func TestReleasedGoNames(t *testing.T) {
	list := exec.CommandContext(t.Context(), "go", "list", "-export", "-deps", "-f", "{{.ImportPath}} {{.Export}}", "./pkg/...")
	list.Dir, list.Stderr = testenv.Root(t), os.Stderr
	output, err := list.Output()
	if err != nil {
		t.Fatal(err)
	}
	exports := map[string]string{}
	for line := range strings.Lines(string(output)) {
		path, file, _ := strings.Cut(strings.TrimSpace(line), " ")
		exports[path] = file
	}
	compiled := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(exports[path]) })
	var names []string
	for path := range exports {
		if strings.HasPrefix(path, module+"pkg/") && !strings.Contains(path, "/internal/") {
			pkg, err := compiled.Import(path)
			if err != nil {
				t.Fatal(err)
			}
			names = append(names, goNames(pkg)...)
		}
	}
	Check(t, "go", names)
}

func goNames(pkg *types.Package) (lines []string) {
	for _, name := range pkg.Scope().Names() {
		if !token.IsExported(name) {
			continue
		}
		var facts []string
		switch object := pkg.Scope().Lookup(name).(type) {
		case *types.TypeName:
			facts = typeFacts(object.Type())
		case *types.Const:
			facts = []string{" const " + spell(object.Type())}
		case *types.Var:
			facts = []string{" var " + spell(object.Type())}
		default:
			facts = []string{" " + spell(object.Type())}
		}
		for _, fact := range facts {
			lines = append(lines, strings.TrimPrefix(pkg.Path(), module)+"."+name+fact)
		}
	}
	return lines
}

func typeFacts(named types.Type) (facts []string) {
	switch shape := named.Underlying().(type) {
	case *types.Interface:
		// On one line, since a further method breaks those who implement it.
		var methods []string
		for method := range shape.Methods() {
			methods = append(methods, method.Name()+" "+spell(method.Type()))
		}
		return []string{" interface{" + strings.Join(methods, "; ") + "}"}
	case *types.Struct:
		facts = append(fieldFacts(shape), " struct")
	default:
		facts = []string{" type " + spell(shape)}
	}
	// A method of the value is one of the pointer too, so it may move from the pointer to the value but not back.
	for receiver, set := range map[string]types.Type{"value": named, "pointer": types.NewPointer(named)} {
		for method := range types.NewMethodSet(set).Methods() {
			if method.Obj().Exported() {
				facts = append(facts, fmt.Sprintf(".%s %s method %s", method.Obj().Name(), receiver, spell(method.Type())))
			}
		}
	}
	return facts
}

func fieldFacts(shape *types.Struct) (facts []string) {
	for field := range shape.Fields() {
		if field.Exported() {
			facts = append(facts, "."+field.Name()+" field "+spell(field.Type()))
		}
		if inner, isStruct := field.Type().Underlying().(*types.Struct); isStruct && field.Embedded() {
			facts = append(facts, fieldFacts(inner)...)
		}
	}
	return facts
}

// spell leaves out the names of a function's parameters, on which no caller depends.
func spell(kind types.Type) string {
	if function, isFunction := kind.(*types.Signature); isFunction {
		kind = types.NewSignatureType(nil, nil, nil, unnamed(function.Params()), unnamed(function.Results()), function.Variadic())
	}
	return types.TypeString(kind, (*types.Package).Name)
}

func unnamed(tuple *types.Tuple) *types.Tuple {
	var variables []*types.Var
	for variable := range tuple.Variables() {
		variables = append(variables, types.NewParam(token.NoPos, nil, "", variable.Type()))
	}
	return types.NewTuple(variables...)
}

func TestOnlyABreakingChangeOfGoCodeFails(t *testing.T) {
	const before = `package p
		const Most = 3
		type inner struct{ Depth int }
		type Config struct { inner; Rate float64; hidden int }
		func (Config) Check() error { return nil }
		type Backend interface{ Run(count int) }
		func New(config Config) *Config { return nil }`
	namesOf := func(source string) []string {
		files := token.NewFileSet()
		file, err := parser.ParseFile(files, "p.go", source, 0)
		if err != nil {
			t.Fatal(err)
		}
		pkg, err := new(types.Config).Check("p", files, []*ast.File{file}, nil)
		if err != nil {
			t.Fatal(err)
		}
		return goNames(pkg)
	}
	for _, change := range []struct {
		from, to string
		breaks   bool
	}{
		{"const Most", "func Added() {}\nconst Most", false},
		{"hidden int", "Added string", false},
		{"config Config", "renamed Config", false},
		{"count int", "renamed int", false},
		{"const Most", "var Most", true},
		{"func New", "func Open", true},
		{"config Config", "config Config, seed int", true},
		{"Rate float64", "Rate float32", true},
		{"Depth", "Height", true},
		{"func (Config)", "func (*Config)", true},
		{"Run(count int)", "Run(count int); Close()", true},
	} {
		lost := broken(strings.Join(namesOf(before), "\n"), namesOf(strings.Replace(before, change.from, change.to, 1)))
		if (len(lost) > 0) != change.breaks {
			t.Errorf("%q to %q loses %q", change.from, change.to, lost)
		}
	}
}
