package bag

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"go.yaml.in/yaml/v3"

	"github.com/pimppi/pimppi/internal/support/outfile"
	"github.com/pimppi/pimppi/internal/support/textfile"
)

const (
	metadataName = "metadata.yaml"
	// Humble writes this version of the metadata, and later distributions read it.
	metadataVersion = 5
	mostFolders     = 100_000
)

// storageFile is the part of *os.File that a recorder uses.
type storageFile interface {
	io.WriteCloser
	Name() string
	Sync() error
}

func folderOf(file storageFile) string { return filepath.Dir(file.Name()) }

func storagePath(folder string) string {
	name, _ := filepath.Abs(folder) // So that "." has a name; without one, the file is "._0.mcap".
	return filepath.Join(folder, filepath.Base(name)+"_0.mcap")
}

// createFile never touches a folder that holds anything.
func createFile(wanted string, unique bool) (*os.File, error) {
	folder := filepath.Clean(wanted)
	for number := 1; number <= mostFolders; number++ {
		if err := os.MkdirAll(folder, 0o777); err != nil {
			return nil, fmt.Errorf("%s: cannot make the bag's folder: %w", folder, textfile.Cause(err))
		}
		if held, err := os.ReadDir(folder); err == nil && len(held) == 0 {
			file, err := os.OpenFile(storagePath(folder), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
			if err == nil {
				return file, nil
			} else if !os.IsExist(err) {
				return nil, fmt.Errorf("%s: cannot be written: %w", folder, textfile.Cause(err))
			}
		}
		if !unique {
			break
		}
		folder = fmt.Sprintf("%s_%d", filepath.Clean(wanted), number)
	}
	return nil, fmt.Errorf("%s: the folder is not empty, and a bag replaces nothing; choose another name, or remove it", wanted)
}

func removeBag(folder string) error {
	return errors.Join(os.Remove(storagePath(folder)), os.Remove(filepath.Join(folder, metadataName)))
}

func (s *scribe) writeMetadata() error {
	type object = map[string]any
	statistics, name := s.writer.Statistics, filepath.Base(s.file.Name())
	var topics []object
	for _, c := range s.channels {
		topics = append(topics, object{
			"message_count":  statistics.ChannelMessageCounts[c.id],
			"topic_metadata": object{"name": c.topic, "type": c.message, "serialization_format": "cdr", "offered_qos_profiles": ""},
		})
	}
	start, duration := object{"nanoseconds_since_epoch": statistics.MessageStartTime}, object{"nanoseconds": statistics.MessageEndTime - statistics.MessageStartTime}
	metadata := object{"rosbag2_bagfile_information": object{
		"version": metadataVersion, "storage_identifier": "mcap", "compression_format": "", "compression_mode": "",
		"starting_time": start, "duration": duration, "message_count": statistics.MessageCount,
		"topics_with_message_count": topics, "relative_file_paths": []string{name},
		"files": []object{{"path": name, "starting_time": start, "duration": duration, "message_count": statistics.MessageCount}},
	}}
	return outfile.Write(filepath.Join(folderOf(s.file), metadataName), func(to io.Writer) error { return yaml.NewEncoder(to).Encode(metadata) })
}
