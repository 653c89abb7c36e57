// Package world holds what is out there: frames and users' files in geo, and the one clearance query in clearance.
package world
