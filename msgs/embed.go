// Package msgs holds the definitions of pimppi_msgs, for the schemas in bags.
package msgs

import "embed"

// Definitions has one file for each message, as msg/NAME.msg.
//
//go:embed msg/*.msg
var Definitions embed.FS
