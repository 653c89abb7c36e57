//go:build ros

// Command pimppi_node flies a fixed-wing aircraft to a goal: odometry in, setpoints out.
package main

import (
	"os"

	"github.com/pimppi/pimppi/internal/ros"
)

func main() { os.Exit(ros.RunNode(os.Args[1:])) }
