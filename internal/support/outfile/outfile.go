// Package outfile writes the files that a user asks for, without ever spoiling one that is there.
package outfile

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/pimppi/pimppi/internal/support/textfile"
)

// Check reports an output that could not be written, or that would replace an input or another
// output. It changes nothing. Empty paths are passed over.
func Check(outputs, inputs []string) error {
	for i, path := range outputs {
		if path == "" || isStream(path) {
			continue
		}
		for _, other := range append(outputs[:i:i], inputs...) {
			if other != "" && same(path, other) {
				return fmt.Errorf("%s: this command already reads or writes that file; choose another name", path)
			}
		}
		if err := try(path); err != nil {
			return unwritable(path, err)
		}
	}
	return nil
}

func try(path string) error {
	if existing, err := os.OpenFile(path, os.O_WRONLY, 0); err == nil {
		_ = existing.Close() // Nothing was written.
	} else if !os.IsNotExist(err) {
		return err
	}
	draft, err := createDraft(path)
	if err != nil {
		return err
	}
	return errors.Join(draft.Close(), os.Remove(draft.Name()))
}

// Write replaces the file at path, if that is not empty, once all of the new one is written.
func Write(path string, write func(io.Writer) error) error {
	if path == "" {
		return nil
	}
	put := replace
	if isStream(path) {
		put = stream
	}
	if err := put(path, write); err != nil {
		return unwritable(path, err)
	}
	return nil
}

func replace(path string, write func(io.Writer) error) error {
	draft, err := createDraft(path)
	if err != nil {
		return err
	}
	defer os.Remove(draft.Name())
	if old, err := os.Stat(path); err == nil {
		_ = draft.Chmod(old.Mode().Perm()) // Some file systems have no modes.
	}
	if err := errors.Join(write(draft), draft.Close()); err != nil {
		return err
	}
	return os.Rename(draft.Name(), resolve(path))
}

func stream(path string, write func(io.Writer) error) error {
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	return errors.Join(write(file), file.Close())
}

// isStream reports a device or a pipe, which is written to and never replaced.
func isStream(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.Mode().IsRegular() && !info.IsDir()
}

func createDraft(path string) (*os.File, error) {
	return os.OpenFile(filepath.Join(filepath.Dir(resolve(path)), ".pimppi-"+rand.Text()), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
}

// resolve follows links, so that the file behind one is replaced and the link is kept.
func resolve(path string) string {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		return target
	}
	return path
}

func same(one, other string) bool {
	oneInfo, oneErr := os.Stat(one)
	otherInfo, otherErr := os.Stat(other)
	if oneErr == nil && otherErr == nil {
		return os.SameFile(oneInfo, otherInfo)
	}
	return oneErr != nil && otherErr != nil && filepath.Base(one) == filepath.Base(other) &&
		(one == other || same(filepath.Dir(one), filepath.Dir(other)))
}

func unwritable(path string, err error) error {
	if os.IsNotExist(err) {
		return fmt.Errorf("%s: cannot be written, as there is no folder %s; make it first", path, filepath.Dir(path))
	}
	return fmt.Errorf("%s: cannot be written: %w", path, textfile.Cause(err))
}
