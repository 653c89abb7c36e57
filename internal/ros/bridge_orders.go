//go:build ros

package ros

import (
	"context"
	"errors"
	"fmt"

	"github.com/tiiuae/rclgo/pkg/rclgo"
	"github.com/tiiuae/rclgo/pkg/rclgo/types"

	"github.com/pimppi/pimppi/internal/bridge/station"
	rcl "github.com/pimppi/pimppi/internal/ros/_msgs/rcl_interfaces/msg"
	srv "github.com/pimppi/pimppi/internal/ros/_msgs/rcl_interfaces/srv"
	srvs "github.com/pimppi/pimppi/internal/ros/_msgs/std_srvs/srv"
	"github.com/pimppi/pimppi/internal/topics"
)

// orders carries the operator's to the node's services, one at a time, so that the last change of a parameter stays.
type orders struct {
	home, get, set *rclgo.Client
	waiting        chan station.Order
}

func newOrders(s *session) *orders {
	const room = 64 // more than the bridge keeps waiting
	return &orders{
		home:    call(s, "return", srvs.TriggerTypeSupport),
		get:     call(s, "pimppi_node/get_parameters", srv.GetParametersTypeSupport),
		set:     call(s, "pimppi_node/set_parameters_atomically", srv.SetParametersAtomicallyTypeSupport),
		waiting: make(chan station.Order, room),
	}
}

func call(s *session, name string, support types.ServiceTypeSupport) *rclgo.Client {
	client, err := s.node.NewClient(name, support, nil)
	if err != nil {
		s.fail(fmt.Errorf("cannot call %s: %w", name, err))
		return nil
	}
	s.clients = append(s.clients, client)
	return client
}

// take never blocks. An order that is dropped runs out of time in the bridge.
func (o *orders) take(order station.Order) {
	select {
	case o.waiting <- order:
	default:
	}
}

// run skips an order that the bridge no longer awaits, since the operator has been told that it failed.
func (o *orders) run(ctx context.Context, awaited func(number uint64) bool, answer func(station.Answer)) {
	for {
		select {
		case <-ctx.Done():
			return
		case order := <-o.waiting:
			if awaited(order.Number) {
				limited, cancel := context.WithTimeout(ctx, station.AnswerTimeout)
				if result, err := o.carry(limited, order); err == nil {
					answer(result)
				}
				cancel()
			}
		}
	}
}

// carry returns an error if the node did not answer.
func (o *orders) carry(ctx context.Context, order station.Order) (station.Answer, error) {
	answer := station.Answer{Number: order.Number, Values: map[string]float64{}}
	if order.Return {
		reply, _, err := o.home.Send(ctx, &srvs.Trigger_Request{})
		if said, ok := reply.(*srvs.Trigger_Response); ok && !said.Success {
			answer.Err = errors.New(said.Message)
		}
		return answer, err
	}
	if order.Set != "" {
		change := []rcl.Parameter{{Name: order.Set, Value: writeValue(order.Value)}}
		reply, _, err := o.set.Send(ctx, &srv.SetParametersAtomically_Request{Parameters: change})
		if err != nil {
			return answer, err
		}
		if result := reply.(*srv.SetParametersAtomically_Response).Result; !result.Successful {
			answer.Err = errors.New(result.Reason)
		}
	}
	names := topics.Each(station.Tunables[:], func(t station.Tunable) string { return t.Name })
	reply, _, err := o.get.Send(ctx, &srv.GetParameters_Request{Names: names})
	if said, ok := reply.(*srv.GetParameters_Response); ok && len(said.Values) == len(names) {
		for i, value := range said.Values {
			if value.Type == typeDouble {
				answer.Values[names[i]] = value.DoubleValue
			}
		}
	}
	return answer, err
}
