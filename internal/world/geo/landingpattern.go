package geo

import "strings"

// qgcLanding is a landing pattern, which a plan stores by its figures alone.
type qgcLanding struct {
	LandCoordinate, LandingApproachCoordinate []*float64
	LoiterCoordinate                          []*float64 // the approach, in older plans
	LoiterRadius, FinalApproachSpeed          float64
	UseLoiterToAlt                            *bool // older plans always do

	LoiterClockwise, AltitudesAreRelative               bool
	UseDoChangeSpeed, StopTakingPhotos, StopVideoPhotos bool
}

// items returns those that QGroundControl uploads for the pattern, so that the numbers are the autopilot's.
func (l *qgcLanding) items(first Item, kind string) (items []Item) {
	const frameCommand, commandStopVideo = 2, 2501
	add := func(command int, params [4]float64, place []*float64) {
		item := Item{Number: first.Number + len(items), Command: command, Frame: frameCommand, Params: params, Place: first.Place}
		if place != nil {
			if item.Frame, item.Position = frameSeaLevel, (Position{at(place, 0), at(place, 1), at(place, 2)}); l.AltitudesAreRelative {
				item.Frame = frameHome
			}
		}
		items = append(items, item)
	}
	var none [4]float64
	add(commandLandStart, none, nil)
	if l.UseDoChangeSpeed {
		add(commandSpeed, [4]float64{0, l.FinalApproachSpeed, -1}, nil)
	}
	if l.StopTakingPhotos {
		add(commandTriggerDistance, none, nil)
		add(commandStopImages, none, nil)
	}
	if l.StopVideoPhotos {
		add(commandStopVideo, none, nil)
	}
	approach, radius := l.LandingApproachCoordinate, l.LoiterRadius
	if approach == nil {
		approach = l.LoiterCoordinate
	}
	if !l.LoiterClockwise {
		radius = -radius
	}
	if l.UseLoiterToAlt == nil || *l.UseLoiterToAlt {
		add(commandLoiterToHeight, [4]float64{1, radius, 0, 1}, approach)
	} else {
		add(commandWaypoint, none, approach)
	}
	if strings.HasPrefix(kind, "vtol") {
		add(commandVTOLLand, none, l.LandCoordinate)
	} else {
		add(commandLand, none, l.LandCoordinate)
	}
	return items
}
