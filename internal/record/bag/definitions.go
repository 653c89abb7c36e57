package bag

import (
	_ "embed"
	"io/fs"
	"path"
	"strings"
	"sync"

	"github.com/pimppi/pimppi/internal/record/bag/cdr"
	"github.com/pimppi/pimppi/msgs"
)

var (
	//go:embed definitions/standard.txt
	standardDefinitions string
	//go:embed definitions/journal.txt
	journalDefinitions string
)

// library defines every message that this release writes.
var library = sync.OnceValue(func() cdr.Library {
	library := cdr.Library{}
	library.Add("", standardDefinitions)
	library.Add("", journalDefinitions)
	files, _ := fs.Glob(msgs.Definitions, "msg/*.msg") // Embedded files cannot fail.
	for _, file := range files {
		definition, _ := msgs.Definitions.ReadFile(file)
		library["pimppi_msgs/"+strings.TrimSuffix(path.Base(file), ".msg")] = strings.TrimSpace(string(definition)) + "\n"
	}
	return library
})
