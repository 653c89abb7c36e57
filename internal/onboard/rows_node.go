package onboard

// NodeSettings matter only to the ROS 2 node.
type NodeSettings struct {
	Record     string
	PublishTF  bool
	UseSimTime bool
}

func nodeRows() []row {
	return []row{
		{Name: "record", Path: true, Field: func(s *Settings) any { return &s.Node.Record },
			Help: "Node only: a folder to record the flight in, as a bag. If it is in use, a number is added to its name."},
		{Name: "publish_tf", Field: func(s *Settings) any { return &s.Node.PublishTF },
			Help: "Node only: publish the transform from `map` to the aircraft. Turn it off if the estimator does that."},
		{Name: "use_sim_time", Field: func(s *Settings) any { return &s.Node.UseSimTime },
			Help: "Node only: take the time from `/clock`, as a simulator or a bag publishes it."},
	}
}
