//go:build ros

package ros

import (
	"math"

	"github.com/tiiuae/rclgo/pkg/rclgo"

	"github.com/pimppi/pimppi/internal/onboard/live"
	rcl "github.com/pimppi/pimppi/internal/ros/_msgs/rcl_interfaces/msg"
	srv "github.com/pimppi/pimppi/internal/ros/_msgs/rcl_interfaces/srv"
	"github.com/pimppi/pimppi/internal/topics"
)

// The values of rcl_interfaces/ParameterType.
const (
	typeNotSet uint8 = iota
	typeBool
	typeInteger
	typeDouble
	typeString
	typeByteArray
	typeBoolArray
	typeIntegerArray
	typeDoubleArray
	typeStringArray
)

// parameterStore is a [live.Store] of any program's settings.
type parameterStore interface {
	List(prefixes []string, depth uint64) (names, groups []string)
	Describe(name string) live.Descriptor
	SetAll([]live.Parameter) ([]live.Parameter, error)
	SetEach([]live.Parameter) ([]live.Parameter, []error)
}

// parameterServer answers the standard parameter services. Services run one after another, so it needs no lock.
type parameterServer struct {
	*session
	events publisher[rcl.ParameterEvent]
}

func offerParameters(s *session) {
	options := rclgo.NewDefaultPublisherOptions()
	options.Qos.Depth = 1000 // as ROS 2's own clients have it
	p := parameterServer{s, advertiseWith[rcl.ParameterEvent](s, "/parameter_events", options)}
	answer(s, "~/list_parameters", srv.ListParametersTypeSupport, p.list)
	answer(s, "~/describe_parameters", srv.DescribeParametersTypeSupport, p.describe)
	answer(s, "~/get_parameters", srv.GetParametersTypeSupport, p.get)
	answer(s, "~/get_parameter_types", srv.GetParameterTypesTypeSupport, p.getTypes)
	answer(s, "~/set_parameters", srv.SetParametersTypeSupport, p.set)
	answer(s, "~/set_parameters_atomically", srv.SetParametersAtomicallyTypeSupport, p.setAtomically)
	if s.setupErr == nil {
		event := p.newEvent()
		names, _ := s.parameters.List(nil, 0)
		event.NewParameters = topics.Each(names, func(name string) rcl.Parameter { return rcl.Parameter{Name: name, Value: p.value(name)} })
		p.events.publish(event)
	}
}

func (p parameterServer) list(request *srv.ListParameters_Request) *srv.ListParameters_Response {
	names, groups := p.parameters.List(request.Prefixes, request.Depth)
	return &srv.ListParameters_Response{Result: rcl.ListParametersResult{Names: names, Prefixes: groups}}
}

func (p parameterServer) describe(request *srv.DescribeParameters_Request) *srv.DescribeParameters_Response {
	return &srv.DescribeParameters_Response{Descriptors: topics.Each(request.Names, func(name string) rcl.ParameterDescriptor {
		return writeDescriptor(p.parameters.Describe(name))
	})}
}

func (p parameterServer) get(request *srv.GetParameters_Request) *srv.GetParameters_Response {
	return &srv.GetParameters_Response{Values: topics.Each(request.Names, p.value)}
}

func (p parameterServer) getTypes(request *srv.GetParameterTypes_Request) *srv.GetParameterTypes_Response {
	return &srv.GetParameterTypes_Response{Types: topics.Each(request.Names, func(name string) uint8 { return p.value(name).Type })}
}

func (p parameterServer) set(request *srv.SetParameters_Request) *srv.SetParameters_Response {
	changed, errs := p.parameters.SetEach(topics.Each(request.Parameters, readParameter))
	p.announce(changed)
	return &srv.SetParameters_Response{Results: topics.Each(errs, p.result)}
}

func (p parameterServer) setAtomically(request *srv.SetParametersAtomically_Request) *srv.SetParametersAtomically_Response {
	changed, err := p.parameters.SetAll(topics.Each(request.Parameters, readParameter))
	p.announce(changed)
	return &srv.SetParametersAtomically_Response{Result: p.result(err)}
}

func (p parameterServer) value(name string) rcl.ParameterValue {
	return writeValue(p.parameters.Describe(name).Value)
}

func (p parameterServer) result(err error) rcl.SetParametersResult {
	if err == nil {
		return rcl.SetParametersResult{Successful: true}
	}
	p.warnSeldom("parameter", "refused a change: %v", err)
	return rcl.SetParametersResult{Reason: err.Error()}
}

func (p parameterServer) newEvent() *rcl.ParameterEvent {
	return &rcl.ParameterEvent{Stamp: writeTime(p.clock.Now()), Node: p.node.FullyQualifiedName()}
}

func (p parameterServer) announce(changed []live.Parameter) {
	if len(changed) == 0 {
		return
	}
	event := p.newEvent()
	for _, parameter := range changed {
		p.infof("set %v", parameter)
		event.ChangedParameters = append(event.ChangedParameters, rcl.Parameter{Name: parameter.Name, Value: writeValue(parameter.Value)})
	}
	p.events.publish(event)
}

func writeDescriptor(d live.Descriptor) rcl.ParameterDescriptor {
	msg := rcl.ParameterDescriptor{
		Name: d.Name, Type: writeValue(d.Value).Type, Description: d.Description, AdditionalConstraints: d.Constraints, ReadOnly: d.ReadOnly,
	}
	switch {
	case d.Min == 0 && d.Max == 0:
	case msg.Type == typeDouble:
		msg.FloatingPointRange = []rcl.FloatingPointRange{{FromValue: d.Min, ToValue: d.Max}}
	case msg.Type == typeInteger:
		msg.IntegerRange = []rcl.IntegerRange{{FromValue: int64(math.Ceil(d.Min)), ToValue: int64(d.Max), Step: 1}}
	}
	return msg
}

func writeValue(value any) rcl.ParameterValue {
	switch value := value.(type) {
	case bool:
		return rcl.ParameterValue{Type: typeBool, BoolValue: value}
	case int64:
		return rcl.ParameterValue{Type: typeInteger, IntegerValue: value}
	case float64:
		return rcl.ParameterValue{Type: typeDouble, DoubleValue: value}
	case string:
		return rcl.ParameterValue{Type: typeString, StringValue: value}
	case []float64:
		return rcl.ParameterValue{Type: typeDoubleArray, DoubleArrayValue: value}
	}
	return rcl.ParameterValue{Type: typeNotSet}
}

// readParameter also reads the types that no parameter has, so that the refusal can show the value.
func readParameter(msg rcl.Parameter) live.Parameter {
	v := msg.Value
	return live.Parameter{Name: msg.Name, Value: map[uint8]any{
		typeBool: v.BoolValue, typeInteger: v.IntegerValue, typeDouble: v.DoubleValue, typeString: v.StringValue,
		typeByteArray: v.ByteArrayValue, typeBoolArray: v.BoolArrayValue, typeIntegerArray: v.IntegerArrayValue,
		typeDoubleArray: v.DoubleArrayValue, typeStringArray: v.StringArrayValue,
	}[v.Type]}
}
