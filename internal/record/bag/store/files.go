package store

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/pimppi/pimppi/internal/support/textfile"
)

const metadataName = "metadata.yaml"

var storageName = regexp.MustCompile(`(?i)^[^.].*\.(mcap|db3)(\.zstd)?$`)

// Files returns the paths that reading a bag may use, so that no output replaces one.
func Files(path string) []string {
	files, _ := listFiles(path, func(string) {}) // Open reports what is wrong.
	return append(files, path, filepath.Join(path, metadataName))
}

// listFiles follows the metadata where it can. A recorder that was killed leaves none.
func listFiles(path string, warn func(string)) ([]string, error) {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return nil, fmt.Errorf("%s: %w", path, textfile.Cause(err))
	case filepath.Base(path) == metadataName:
		path = filepath.Dir(path)
	case info.Mode().IsRegular():
		return []string{path}, nil
	case !info.IsDir():
		return nil, fmt.Errorf("%s: a bag is read more than once, so it cannot be a pipe or a device; save it to a file", path)
	}
	var files, missing []string
	for _, name := range listedFiles(filepath.Join(path, metadataName), warn) {
		file := filepath.Join(path, filepath.Base(name)) // Old bags name their own folder too.
		if _, err := os.Stat(file); err != nil {
			missing = append(missing, textfile.Quote(name))
		} else {
			files = append(files, file)
		}
	}
	if len(missing) > 0 {
		warn(fmt.Sprintf("%s lacks %s, which its %s lists", path, strings.Join(missing, ", "), metadataName))
	}
	if len(files) > 0 {
		return files, nil
	}
	return presentFiles(path)
}

func listedFiles(path string, warn func(string)) []string {
	if _, err := os.Stat(path); err != nil {
		return nil
	}
	var metadata struct {
		Information struct {
			Files []string `yaml:"relative_file_paths"`
		} `yaml:"rosbag2_bagfile_information"`
	}
	text, err := textfile.Read(path, 16*textfile.MiB)
	if err != nil || yaml.Unmarshal([]byte(text), &metadata) != nil || len(metadata.Information.Files) == 0 {
		warn(path + " cannot be understood; the files beside it are read in the order of their numbers")
	}
	return metadata.Information.Files
}

func presentFiles(folder string) (files []string, err error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", folder, textfile.Cause(err))
	}
	for _, entry := range entries {
		file := filepath.Join(folder, entry.Name())
		// A recorder that dies while it compresses a file leaves both.
		if !entry.IsDir() && storageName.MatchString(entry.Name()) && !slices.Contains(files, strings.TrimSuffix(file, ".zstd")) {
			files = append(files, file)
		}
	}
	if len(files) == 0 {
		return nil, fmt.Errorf("%s: the folder holds no .mcap or .db3 file; give the folder of one bag", folder)
	}
	// The parts differ only in their numbers, so a shorter name has a lower one.
	slices.SortStableFunc(files, func(a, b string) int {
		return cmp.Compare(len(strings.TrimSuffix(a, ".zstd")), len(strings.TrimSuffix(b, ".zstd")))
	})
	return files, nil
}
