package outfile

import (
	"errors"
	"io"
	"os"
	"testing"
)

func TestAFileIsReplacedWholeOrNotAtAll(t *testing.T) {
	t.Chdir(t.TempDir())
	put := func(path, text string, failure error) error {
		return Write(path, func(to io.Writer) error {
			_, err := io.WriteString(to, text)
			return errors.Join(err, failure)
		})
	}
	holds := func(want string) {
		t.Helper()
		entries, _ := os.ReadDir(".")
		if got, err := os.ReadFile("file"); string(got) != want || len(entries) != 2 {
			t.Errorf("the file holds %q (%v), want %q; the folder holds %v", got, err, want, entries)
		}
	}
	if err := errors.Join(put("file", "old", nil), os.Symlink("file", "link"), Check([]string{"file", "other", ""}, nil)); err != nil {
		t.Fatal(err)
	}
	if put("file", "half", io.ErrShortWrite) == nil {
		t.Error("a failed write went unreported")
	}
	holds("old")
	if err := put("link", "new", nil); err != nil {
		t.Fatal(err)
	}
	holds("new")
	for _, outputs := range [][]string{{"link"}, {"a", "./a"}, {"."}, {"nowhere/a"}} {
		if Check(outputs, []string{"file"}) == nil {
			t.Errorf("%v passed the check", outputs)
		}
	}
}
