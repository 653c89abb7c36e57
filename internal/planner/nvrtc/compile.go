//go:build cuda

package nvrtc

import (
	"fmt"
	"io/fs"
	"slices"
	"strings"
	"sync"
)

type file struct{ name, text string }

// One compilation runs at a time: each borrows the signal handlers, and the next may find its image in the cache.
var compiling sync.Mutex

// Target returns the architecture to compile for a compute capability, such as 87 for 8.7. That is machine
// code where possible, since a driver refuses PTX that is newer than itself. Otherwise it is PTX.
func (l *Library) Target(capability int) (string, error) {
	known := l.capabilities()
	index, found := slices.BinarySearch(known, capability)
	switch {
	case found:
		return fmt.Sprint("sm_", capability), nil
	case len(known) == 0:
		return fmt.Sprint("compute_", capability), nil
	case index > 0:
		return fmt.Sprint("compute_", known[index-1]), nil
	}
	return "", fmt.Errorf("NVRTC %s no longer compiles for compute capability %d.%d; install an older one, and set %s to its path",
		l.Version, capability/10, capability%10, PathVariable)
}

// Compile returns an image for the driver: machine code for a target such as "sm_87", PTX for "compute_87".
// The unit may include any other file in sources. The image is kept in the user's cache folder, if there is one.
func (l *Library) Compile(sources fs.FS, unit, target string) ([]byte, error) {
	files, err := readFiles(sources, unit)
	if err != nil {
		return nil, err
	}
	// The Jetson Nano's CUDA 10.2 knows no later standard.
	options, output := []string{"--std=c++14", "--gpu-architecture=" + target}, "PTX"
	if strings.HasPrefix(target, "sm_") {
		output = "CUBIN"
	}
	compiling.Lock()
	defer compiling.Unlock()
	entry := cacheEntryFor(l.Path, l.Version, options, files)
	if image, found := entry.read(); found {
		return image, nil
	}
	image, err := l.run(files, options, output)
	if err != nil {
		return nil, fmt.Errorf("NVRTC %s cannot compile %s for %s: %w", l.Version, unit, target, err)
	}
	_ = entry.write(image) // With a read-only home, each start compiles again.
	return image, nil
}

// readFiles puts the unit first.
func readFiles(sources fs.FS, unit string) ([]file, error) {
	names, err := fs.Glob(sources, "*")
	if err != nil {
		return nil, err
	}
	var files []file
	for _, name := range slices.Insert(slices.DeleteFunc(names, func(name string) bool { return name == unit }), 0, unit) {
		text, err := fs.ReadFile(sources, name)
		if err != nil {
			return nil, err
		}
		files = append(files, file{name, string(text)})
	}
	return files, nil
}
