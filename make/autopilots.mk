# The launch files, and flights on the autopilots' own simulators. See docs/sitl.md.

.PHONY: launch-package test-autopilots test-soak

# So that "ros2 launch pimppi ..." works in a checkout.
ros-programs: launch-package
launch-package: build/ros/setup.done
	@rm -rf install/share/pimppi
	@mkdir -p install/share/pimppi/launch install/share/ament_index/resource_index/packages
	@touch install/share/ament_index/resource_index/packages/pimppi
	@ln -s $(abspath $(wildcard launch/*.launch.py)) install/share/pimppi/launch/

test-autopilots: build ## Fly real PX4 and ArduPlane, named by PIMPPI_PX4 and PIMPPI_ARDUPLANE; slow
	@$(MAKE) -s build/ros/pytest.done
	$(IN_ROS) scripts/isolated.sh build/ros/python/bin/python -m pytest -rP test/real_autopilots.py test/real_missions.py test/real_route.py test/real_traffic.py $(PYTEST_ARGS)

test-soak: ## Fly an hour of random faults on each simulated autopilot, in simulated time
	PIMPPI_SOAK=1h go test -v -count=1 -timeout 60m -run TestRandomFaults ./internal/bridge
