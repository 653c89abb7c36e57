# One MAVLink mission item.

# What jumps and the ground station call it.
uint32 number

# MAV_CMD and MAV_FRAME
uint16 command
uint8 frame

# Parameters 1 to 4
float64[4] params

# Parameters 5 to 7. For a place: degrees on WGS 84, and metres in the item's frame.
float64 latitude
float64 longitude
float64 altitude
