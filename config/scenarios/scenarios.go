// Package scenarios builds the example scenarios into the program, so that they fly without a checkout.
package scenarios

import (
	"embed"
	"strings"
)

const extension = ".yaml"

//go:embed *.yaml
var files embed.FS

// Names lists the examples.
func Names() []string {
	entries, _ := files.ReadDir(".") // An embedded folder cannot fail to open.
	names := make([]string, len(entries))
	for i, entry := range entries {
		names[i] = strings.TrimSuffix(entry.Name(), extension)
	}
	return names
}

// Text returns the example of this name.
func Text(name string) (text string, found bool) {
	data, err := files.ReadFile(name + extension)
	return string(data), err == nil
}
