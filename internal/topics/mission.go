package topics

import (
	"fmt"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/world/geo"
)

// MissionItem is pimppi_msgs/MissionItem.
type MissionItem struct {
	Number                        uint32
	Command                       uint16
	Frame                         uint8
	Params                        [4]float64
	Latitude, Longitude, Altitude float64
}

func newMissionItem(i geo.Item) MissionItem {
	return MissionItem{uint32(i.Number), uint16(i.Command), uint8(i.Frame), i.Params, i.Position.Latitude, i.Position.Longitude, i.Position.Altitude}
}

func (m MissionItem) item() geo.Item {
	return geo.Item{
		Number: int(m.Number), Command: int(m.Command), Frame: int(m.Frame), Params: m.Params,
		Position: geo.Position{Latitude: m.Latitude, Longitude: m.Longitude, Altitude: m.Altitude},
	}
}

// Mission is pimppi_msgs/Mission.
type Mission struct {
	Header
	Firmware    string
	Items       []MissionItem
	Current     uint32
	RenewsJumps bool
}

// NewMission takes the index of the item at which to start.
func NewMission(stamp time.Time, program geo.Program, current int) *Mission {
	return &Mission{NewHeader(stamp), program.Firmware, Each(program.Items, newMissionItem), uint32(current), program.RenewsJumps}
}

// Program returns the program that NewMission was given.
func (m Mission) Program() geo.Program {
	return geo.Program{Firmware: m.Firmware, Items: Each(m.Items, MissionItem.item), RenewsJumps: m.RenewsJumps}
}

// Input implements [Input], and gives none: a mission reaches guidance once it has been placed.
func (m Mission) Input(time.Time) (guidance.Input, error) {
	switch {
	case len(m.Items) > geo.MaxItems:
		return nil, fmt.Errorf("mission: %d items; the limit is %d", len(m.Items), geo.MaxItems)
	case m.Firmware != "" && m.Firmware != geo.ArduPlane && m.Firmware != geo.PX4:
		return nil, fmt.Errorf("mission: the firmware is %.40q; it must be %s, %s or empty", m.Firmware, geo.ArduPlane, geo.PX4)
	}
	return nil, nil
}

// CurrentItem is pimppi_msgs/CurrentItem.
type CurrentItem struct {
	Header
	Count, Index uint32
	Item         MissionItem
}

// NewCurrentItem is the inverse of Place.
func NewCurrentItem(stamp time.Time, current geo.CurrentItem) *CurrentItem {
	return &CurrentItem{NewHeader(stamp), uint32(current.Count), uint32(current.Index), newMissionItem(current.Item)}
}

// Place converts the message.
func (c CurrentItem) Place() geo.CurrentItem {
	return geo.CurrentItem{Count: int(c.Count), Index: int(c.Index), Item: c.Item.item()}
}

func newAutopilotItem(stamp time.Time, item guidance.AutopilotItem) *CurrentItem {
	return NewCurrentItem(stamp, item.CurrentItem)
}

// Input implements [Input].
func (c CurrentItem) Input(time.Time) (guidance.Input, error) {
	return guidance.AutopilotItem{CurrentItem: c.Place()}, nil
}

// MissionProgress is pimppi_msgs/MissionProgress.
type MissionProgress struct {
	Header
	Sender   uint64
	Current  CurrentItem
	Commands []PayloadCommand
}

// PayloadCommand is pimppi_msgs/PayloadCommand.
type PayloadCommand struct {
	Sequence uint64
	Item     MissionItem
}

// NewMissionProgress takes the number that tells one running node from another.
func NewMissionProgress(stamp time.Time, sender uint64, current geo.CurrentItem, commands []geo.PayloadCommand) *MissionProgress {
	return &MissionProgress{NewHeader(stamp), sender, *NewCurrentItem(stamp, current), Each(commands, func(c geo.PayloadCommand) PayloadCommand {
		return PayloadCommand{c.Sequence, newMissionItem(c.Item)}
	})}
}

// Payload returns the commands that NewMissionProgress was given.
func (p MissionProgress) Payload() []geo.PayloadCommand {
	return Each(p.Commands, func(c PayloadCommand) geo.PayloadCommand {
		return geo.PayloadCommand{Sequence: c.Sequence, Item: c.Item.item()}
	})
}
