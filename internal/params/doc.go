// Package params is the machinery of a table of settings, from which files, flags, ROS parameters and the manual all derive.
//
// A program makes a [Table] once, takes [Table.New] values, applies files and assignments in order,
// calls [Values.Check], and reads [Values.Settings].
package params
