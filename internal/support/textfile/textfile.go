// Package textfile is the one place that reads users' text. However a file was saved, its callers
// see UTF-8 with "\n" line ends, and their errors name a file and a line in one way.
package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// MiB is the unit of size limits.
const MiB = 1 << 20

// Read returns the text of a file of at most limit bytes.
func Read(path string, limit int64) (string, error) {
	place := Place{File: path}
	file, err := os.Open(path)
	if err != nil {
		return "", place.Errorf("cannot be read: %w", Cause(err))
	}
	defer file.Close()
	tooLarge := place.Errorf("is larger than the limit of %g MiB for this kind of file", float64(limit)/MiB)
	if info, err := file.Stat(); err == nil && info.Size() > limit {
		return "", tooLarge
	}
	data, err := io.ReadAll(io.LimitReader(file, limit+1)) // A pipe has no size to check.
	if err != nil {
		return "", place.Errorf("cannot be read: %w", Cause(err))
	}
	if int64(len(data)) > limit {
		return "", tooLarge
	}
	return Decode(path, data)
}

// Decode turns the bytes of the named file into text.
func Decode(name string, data []byte) (string, error) {
	if wide := wideEncoding(data); wide != nil {
		var err error
		if data, err = wide.NewDecoder().Bytes(data); err != nil {
			return "", Place{File: name}.Errorf("cannot be decoded: %w; save it as UTF-8", err)
		}
	}
	data = bytes.TrimLeft(data, "\uFEFF")
	if bytes.IndexByte(data, '\r') >= 0 {
		for _, lineEnd := range []string{"\r\r\n", "\r\n", "\r"} {
			data = bytes.ReplaceAll(data, []byte(lineEnd), []byte("\n"))
		}
	}
	if bytes.IndexByte(data, 0) >= 0 {
		return "", Place{File: name}.Errorf("is not a text file")
	}
	if !utf8.Valid(data) {
		place := Place{File: name}
		for line := range bytes.Lines(data) {
			if place.Line++; !utf8.Valid(line) {
				break
			}
		}
		return "", place.Errorf("this line is not UTF-8, and its code page cannot be guessed; save the file as UTF-8")
	}
	return string(data), nil
}

// wideEncoding knows UTF-16 and UTF-32 by their byte-order mark, and bare UTF-16 by an ASCII start.
func wideEncoding(data []byte) encoding.Encoding {
	starts := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	asciiFrom := func(i int) bool {
		return len(data) >= 4 && data[i] != 0 && data[i+2] != 0 && data[1-i] == 0 && data[3-i] == 0
	}
	switch {
	case starts("\xFF\xFE\x00\x00"), starts("\x00\x00\xFE\xFF"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case starts("\xFF\xFE"), asciiFrom(0):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case starts("\xFE\xFF"), asciiFrom(1):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// Cause strips a file error of its operation and path, for a message that names the file itself.
func Cause(err error) error {
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		return pathError.Err
	}
	return err
}

// Place is where something was written: a line of a file, a whole file, or a flag such as "--set".
type Place struct {
	File string
	Line int // from 1, or 0 for none
}

func (p Place) String() string {
	if p.Line == 0 {
		return p.File
	}
	return fmt.Sprintf("%s:%d", p.File, p.Line)
}

// Errorf is fmt.Errorf with the place, if there is one, in front.
func (p Place) Errorf(format string, arguments ...any) error {
	err := fmt.Errorf(format, arguments...)
	if p == (Place{}) {
		return err
	}
	return fmt.Errorf("%s: %w", p, err)
}
