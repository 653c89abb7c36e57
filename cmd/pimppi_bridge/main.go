//go:build ros

// Command pimppi_bridge joins an autopilot's MAVLink to pimppi_node's topics.
package main

import (
	"os"

	"github.com/pimppi/pimppi/internal/ros"
)

func main() { os.Exit(ros.RunBridge(os.Args[1:])) }
