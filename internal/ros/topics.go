//go:build ros

package ros

// #include <malloc.h>
// #include <stdlib.h>
import "C"

import (
	"errors"
	"fmt"
	"reflect"
	"time"
	"unsafe"

	"github.com/tiiuae/rclgo/pkg/rclgo"
	"github.com/tiiuae/rclgo/pkg/rclgo/typemap"
	"github.com/tiiuae/rclgo/pkg/rclgo/types"

	builtin "github.com/pimppi/pimppi/internal/ros/_msgs/builtin_interfaces/msg"
	_ "github.com/pimppi/pimppi/internal/ros/_msgs/nav_msgs/msg"    // for typemap
	_ "github.com/pimppi/pimppi/internal/ros/_msgs/pimppi_msgs/msg" // for typemap
	_ "github.com/pimppi/pimppi/internal/ros/_msgs/sensor_msgs/msg" // for typemap
	"github.com/pimppi/pimppi/internal/ros/copies"
	"github.com/pimppi/pimppi/internal/topics"
)

// supportFor returns rclgo's type for a topic whose messages are an M, which is a struct of topics or a generated one.
func supportFor[M any](topic string) (types.MessageTypeSupport, error) {
	if generated, ok := any(new(M)).(types.Message); ok {
		return generated.GetTypeSupport(), nil
	}
	support, found := typemap.GetMessage(topics.Named(topic).Type)
	if !found {
		return nil, errors.New("its type has no bindings; add it to topics/topics.go and interfaces.txt, and import its package here")
	}
	return support, topics.Match(reflect.TypeFor[M](), reflect.TypeOf(support.New()).Elem())
}

// copied fills one struct from another of the same message, and returns it. Both are pointers.
func copied[P any](to P, from any) P {
	topics.Copy(reflect.ValueOf(to).Elem(), reflect.ValueOf(from).Elem())
	return to
}

func writeTime(t time.Time) builtin.Time { return builtin.Time(topics.NewTime(t)) }

// subscribeStream is for values that are repeated, of which only fresh ones count. Being best-effort
// and volatile, it hears every kind of publisher.
func subscribeStream[M any](s *session, topic string, take func(*M)) {
	subscribe(s, topic, rclgo.ReliabilityBestEffort, rclgo.DurabilityVolatile, func(msg *M, _ time.Time) { take(msg) })
}

// subscribeOrders is for what may be said only once. No single subscription hears every kind of
// publisher with all that it offers, so there are three.
func subscribeOrders[M any](s *session, topic string, filter *copies.Filter, take func(*M)) {
	fresh := func(msg *M, sent time.Time) {
		if filter.Admit(sent) {
			take(msg)
		}
	}
	subscribe(s, topic, rclgo.ReliabilityBestEffort, rclgo.DurabilityVolatile, fresh)
	subscribe(s, topic, rclgo.ReliabilityReliable, rclgo.DurabilityVolatile, fresh)
	subscribe(s, topic, rclgo.ReliabilityReliable, rclgo.DurabilityTransientLocal, func(msg *M, sent time.Time) {
		if filter.AdmitLatched(sent) {
			take(msg)
		}
	})
}

func subscribe[M any](
	s *session, topic string, reliability rclgo.ReliabilityPolicy, durability rclgo.DurabilityPolicy, take func(*M, time.Time),
) {
	options := rclgo.NewDefaultSubscriptionOptions()
	options.Qos.Reliability, options.Qos.Durability = reliability, durability
	var subscription *rclgo.Subscription
	support, err := supportFor[M](topic)
	if err == nil {
		subscription, err = s.node.NewSubscription(topic, support, options, nil)
	}
	if err == nil {
		err = s.inbox.add(subscription, func(msg types.Message, sent time.Time) { take(copied(new(M), msg), sent) },
			func(err error) { s.warnSeldom("read "+topic, "cannot read %s: %v", topic, err) })
	}
	if err != nil {
		s.fail(fmt.Errorf("cannot subscribe to %s: %w", topic, err))
	}
}

// publisher is reliable, so that every kind of subscriber but a latching one hears it.
type publisher[M any] struct {
	session *session
	rcl     *rclgo.Publisher
	support types.MessageTypeSupport
}

func advertise[M any](s *session, topic string) publisher[M] {
	return advertiseWith[M](s, topic, rclgo.NewDefaultPublisherOptions())
}

// advertiseLatched keeps the last message for subscribers that come later.
func advertiseLatched[M any](s *session, topic string) publisher[M] {
	options := rclgo.NewDefaultPublisherOptions()
	options.Qos.Durability, options.Qos.Depth = rclgo.DurabilityTransientLocal, 1
	return advertiseWith[M](s, topic, options)
}

func advertiseWith[M any](s *session, topic string, options *rclgo.PublisherOptions) publisher[M] {
	var rcl *rclgo.Publisher
	support, err := supportFor[M](topic)
	if err == nil {
		rcl, err = s.node.NewPublisher(topic, newBlankSupport(support), options)
	}
	if err != nil {
		s.fail(fmt.Errorf("cannot advertise %s: %w", topic, err))
	}
	return publisher[M]{s, rcl, support}
}

func (p publisher[M]) publish(msg *M) {
	if err := p.rcl.Publish(copied(p.support.New(), msg)); err != nil {
		p.session.warnSeldom("publish "+p.rcl.TopicName, "cannot publish %s: %v", p.rcl.TopicName, err)
	}
}

func (p publisher[M]) subscribers() int {
	count, _ := p.rcl.GetSubscriptionCount() // 0 on an error
	return count
}

// answer offers a service that replies at once.
func answer[Request, Response types.Message](s *session, name string, support types.ServiceTypeSupport, reply func(Request) Response) {
	serve(s, name, support, func(request Request, send func(Response)) { send(reply(request)) })
}

// serve offers a service whose reply any goroutine may send later.
func serve[Request, Response types.Message](s *session, name string, support types.ServiceTypeSupport, handle func(Request, func(Response))) {
	service, err := s.node.NewService(name, blankService{support}, nil, func(_ *rclgo.ServiceInfo, request types.Message, caller rclgo.ServiceResponseSender) {
		handle(request.(Request), func(response Response) {
			if err := caller.SendResponse(response); err != nil {
				s.warnSeldom("answer "+name, "cannot answer %s: %v", name, err)
			}
		})
	})
	if err != nil {
		s.fail(fmt.Errorf("cannot offer %s: %w", name, err))
		return
	}
	s.services = append(s.services, service)
}

type blankService struct{ types.ServiceTypeSupport }

func (b blankService) Response() types.MessageTypeSupport {
	return newBlankSupport(b.ServiceTypeSupport.Response())
}

// blankSupport gives rclgo zeroed memory to fill. Its own comes with an empty string allocated for
// each text field, which it overwrites and so leaks, at every message that it publishes.
type blankSupport struct {
	types.MessageTypeSupport
	size C.size_t
}

func newBlankSupport(support types.MessageTypeSupport) blankSupport {
	sample := support.PrepareMemory()
	defer support.ReleaseMemory(sample)
	return blankSupport{support, C.malloc_usable_size(sample)}
}

func (b blankSupport) PrepareMemory() unsafe.Pointer { return C.calloc(1, b.size) }
