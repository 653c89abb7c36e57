package bag

import (
	"reflect"
	"slices"
	"strings"

	"github.com/pimppi/pimppi/internal/record/bag/cdr"
	"github.com/pimppi/pimppi/internal/topics"
)

// StartType is the type of the first message in a bag that has a journal.
const StartType = journalPackage + "Start"

// InJournal reports whether messages of a type are entries.
func InJournal(messageType string) bool { return strings.HasPrefix(messageType, journalPackage) }

// Decoder reads the messages of one topic.
type Decoder struct {
	layout *cdr.Type
	entry  reflect.Type // nil if they are no entries that this release knows
}

// NewDecoder goes by the bag's own schema or, where that is empty, by this release's.
func NewDecoder(messageType, schema string) (*Decoder, error) {
	definitions := library()
	if schema != "" {
		definitions = cdr.Library{}
		definitions.Add(messageType, schema)
	}
	layout, err := definitions.Type(messageType)
	d := &Decoder{layout: layout}
	if known := slices.IndexFunc(journalKinds, func(k kind) bool { return journalPackage+k.message == messageType }); known >= 0 {
		d.entry = reflect.TypeOf(journalKinds[known].example)
	}
	return d, err
}

// Entry decodes a message of the journal.
func (d *Decoder) Entry(data []byte) (Entry, error) {
	var line struct{ Entry Entry }
	if d.entry == nil {
		err := d.layout.Decode(data, &line)
		return line.Entry, err
	}
	what := reflect.New(d.entry)
	err := d.layout.Decode(data, &line, what.Interface())
	line.Entry.What = what.Elem().Interface()
	return line.Entry, err
}

// Input decodes a message of one of [topics.Inputs].
func (d *Decoder) Input(topic string, data []byte) (topics.Input, error) {
	message := reflect.New(topics.Named(topic).Shape).Interface().(topics.Input)
	return message, d.layout.Decode(data, message)
}
