// Package topics defines each message once, for the node, the bridge and bags alike. It needs no ROS.
//
// A message is a struct with the fields of its .msg file, in their order. Beside it are its conversions, to
// guidance's types and from them. On topics the world is east-north-up and the body forward-left-up, as
// REP 103 has it. Inside, they are north-east-down and forward-right-down.
package topics
