package mavlink

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
)

// preparationTimeout is for the origin, the home and the parameters, which come in the first seconds of a link.
const preparationTimeout = 10 * time.Second

// download is a person's request for a list as it is now.
type download struct {
	list      common.MAV_MISSION_TYPE
	active    bool
	preparing bool // the list has not been asked for yet
	rereading bool // the parameters, for a fence
	since     time.Duration
	err       error
}

// Download starts to read a list anew, or says why it will not. It waits for what else the list needs.
func (b *Bridge) Download(now time.Duration, list common.MAV_MISSION_TYPE) error {
	switch err := b.disconnected(now); {
	case err != nil:
		return err
	case b.download.active:
		return errors.New("another download is under way; ask again in a moment")
	}
	b.download = download{list: list, active: true, preparing: true, since: now}
	b.pursueDownload(now)
	return nil
}

// Downloading reports whether the last [Bridge.Download] is still under way.
func (b *Bridge) Downloading() bool { return b.download.active }

func (b *Bridge) pursueDownload(now time.Duration) {
	switch d := &b.download; {
	case !d.active:
	case !b.Connected(now):
		d.active, d.err = false, b.disconnected(now)
	case d.preparing:
		if lack := b.prepareDownload(); lack == nil {
			d.preparing, b.stores.lists[d.list].urgent = false, true
		} else if now-d.since > preparationTimeout {
			d.active, d.err = false, lack
		}
	case !b.stores.awaited(d.list):
		d.active, d.err = false, b.stores.lists[d.list].err
	}
}

// prepareDownload says what must still come before the list is asked for.
func (b *Bridge) prepareDownload() error {
	d, p := &b.download, &b.parameters
	if !b.world.told.HasHome {
		return errNoHome
	}
	if err := b.checkParameters(); err != nil {
		return err
	}
	// Not every version has each parameter of a fence or a mission, so one that has not come yet looks like none.
	// A fence's are read anew, and their answers are ahead of the list's on the link.
	if d.list == fenceList && !d.rereading {
		d.rereading = true
		p.hasten(hurriedRounds)
	}
	if p.hurry > 0 {
		return errors.New("the autopilot's parameters, on which its lists depend, could not be read in time; check the link, and ask again")
	}
	return nil
}

func (b *Bridge) checkParameters() error {
	if unread := b.Settings.Unread; len(unread) > 0 {
		return fmt.Errorf("the autopilot's lists depend on its parameters, and it has not given %s; check that the link works both ways",
			strings.Join(unread, ", "))
	}
	return nil
}

// downloaded says why a download of a list brought nothing.
func (b *Bridge) downloaded(list common.MAV_MISSION_TYPE) error {
	if d := &b.download; d.list != list || d.active || d.err == nil && (!b.world.told.HasHome || !b.stores.lists[list].endedAt.Happened) {
		return errors.New("the download was overtaken; ask again")
	}
	return b.download.err
}
