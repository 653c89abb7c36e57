//go:build ros

package ros

import (
	"context"
	"strings"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/onboard/loop"
	srvs "github.com/pimppi/pimppi/internal/ros/_msgs/std_srvs/srv"
	"github.com/pimppi/pimppi/internal/topics"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const navigationPeriod = time.Second

// navigation publishes the route and the way home. A long route takes long to convert, so that is done beside the ticks.
type navigation struct {
	session *session
	route   publisher[topics.Path]
	wayHome publisher[topics.WayHome]
	routes  chan stampedRoute

	// These belong to the loop's goroutine.
	last             time.Time
	blocked, warning string // as last logged, without their places
}

type stampedRoute struct {
	stamp   time.Time
	corners []rollout.Vector
}

func newNavigation(s *session) *navigation {
	return &navigation{
		session: s, route: advertise[topics.Path](s, "route"), wayHome: advertise[topics.WayHome](s, "way_home"), routes: make(chan stampedRoute, 1),
	}
}

func (n *navigation) observe(tick loop.Tick) {
	if tick.Stamp.Sub(n.last).Abs() < navigationPeriod {
		return
	}
	n.last = tick.Stamp
	home := tick.Status.WayHome
	n.wayHome.publish(topics.NewWayHome(tick.Stamp, home))
	if kind, _, _ := strings.Cut(home.Blocked, " at "); kind != n.blocked {
		if n.blocked = kind; kind != "" {
			n.session.warnf("%v", home)
		}
	}
	if kind, _, _ := strings.Cut(home.Warning, ","); kind != n.warning {
		if n.warning = kind; kind != "" {
			n.session.warnf("%s", home.Warning)
		}
	}
	if n.route.subscribers() > 0 {
		select {
		case n.routes <- stampedRoute{tick.Stamp, tick.Picture.Route(nil)}:
		default:
		}
	}
}

func (n *navigation) run(ctx context.Context) {
	for {
		select {
		case <-ctx.Done():
			return
		case route := <-n.routes:
			n.route.publish(topics.NewRoute(route.stamp, route.corners)) // An empty one clears a viewer's picture.
		}
	}
}

// serveReturn answers with the way that the next tick flies.
func serveReturn(s *session, ticks *loop.Loop) {
	serve(s, "return", srvs.TriggerTypeSupport, func(_ *srvs.Trigger_Request, send func(*srvs.Trigger_Response)) {
		ticks.Order(guidance.Return{}, func(status guidance.Status, err error) {
			if err != nil {
				send(&srvs.Trigger_Response{Message: err.Error()})
				return
			}
			message := status.WayHome.String()
			if status.State != guidance.Flying {
				message += "; it will be flown once this ends: " + status.Reason
			}
			s.infof("%s", message)
			send(&srvs.Trigger_Response{Success: true, Message: message})
		})
	})
}
