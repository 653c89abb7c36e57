// Package ros is the shell that joins the node and the bridge to ROS 2, and the only code that imports
// rclgo. It is built with the ros tag, by make. The packages below it need no ROS.
package ros
