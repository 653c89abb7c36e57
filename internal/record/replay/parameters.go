package replay

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/pimppi/pimppi/internal/onboard"
	"github.com/pimppi/pimppi/internal/params"
	"github.com/pimppi/pimppi/internal/record/bag"
	"github.com/pimppi/pimppi/internal/support/textfile"
)

const (
	recordedSource   = "the recording"
	weightsParameter = "projection.weights"
)

// restore returns the recorded settings with the user's on top, and the names of those which that changes.
//
// A value that followed from a preset or another value is left to follow, so that lowering
// limits.roll.max lowers the bank to the left too, as it would have in flight.
func restore(recorded bag.Parameters, given *onboard.Values, inexact func(string)) (_ onboard.Settings, changed []string, _ error) {
	exact := onboard.Table.New()
	for _, p := range recorded.Parameters {
		if err := exact.Assign(p.Name+"="+p.Value, recordedSource); err != nil {
			inexact("this release cannot use a parameter of " + err.Error())
		}
	}
	chosen := onboard.Table.New()
	_, otherWeights := given.Origin(weightsParameter)
	if !otherWeights {
		chosen.Settings.RecordedWeights = string(recorded.Weights)
	}
	for unsettled := true; unsettled; {
		derived := chosen.Clone()
		_ = derived.Check() // Only the whole has to be sound.
		unsettled = false
		for _, row := range onboard.Table.Rows() {
			_, wasRecorded := exact.Origin(row.Name)
			_, isChosen := chosen.Origin(row.Name)
			if wasRecorded && !isChosen && differ(row, &derived.Settings, &exact.Settings) {
				unsettled = copyValue(row, exact, chosen) == nil
				break // The others may follow from this one.
			}
		}
	}
	for _, row := range onboard.Table.Rows() {
		if _, set := given.Origin(row.Name); set {
			if err := copyValue(row, given, chosen); err != nil {
				return onboard.Settings{}, nil, err
			}
		}
	}
	err := chosen.Check()
	for _, row := range onboard.Table.Rows() {
		if _, wasRecorded := exact.Origin(row.Name); wasRecorded && differ(row, &chosen.Settings, &exact.Settings) {
			changed = append(changed, row.Name)
		}
	}
	// A file may have been trained again under its old name.
	if otherWeights && !slices.Contains(changed, weightsParameter) && !slices.Equal(bag.OwnWeights(&chosen.Settings), recorded.Weights) {
		changed = append(changed, weightsParameter)
	}
	return chosen.Settings, changed, err
}

// reachesGuidance reports whether a parameter is part of guidance's configuration.
func reachesGuidance(name string) bool {
	var settings onboard.Settings
	row, err := onboard.Table.Row(name)
	if err != nil {
		return false
	}
	field, config := reflect.ValueOf(row.Field(&settings)).Pointer(), reflect.ValueOf(&settings.Guidance)
	return field >= config.Pointer() && field < config.Pointer()+config.Elem().Type().Size()
}

func differ(row params.Row[onboard.Settings], one, other *onboard.Settings) bool {
	return params.Format(row.Get(one)) != params.Format(row.Get(other))
}

func copyValue(row params.Row[onboard.Settings], from, to *onboard.Values) error {
	place, _ := from.Origin(row.Name)
	if row.Path { // It has been resolved already.
		place = textfile.Place{File: recordedSource}
	}
	return to.Set(row.Name, row.Get(&from.Settings), place)
}

func describeChange(before, after []bag.Parameter) string {
	var changes []string
	for _, p := range after {
		if !slices.Contains(before, p) {
			changes = append(changes, fmt.Sprintf("%s = %s", p.Name, p.Value))
		}
	}
	return cmp.Or(strings.Join(changes, ", "), "set as they were")
}
