# Obstacles in the frame of the header, which must be the world frame.

std_msgs/Header header
Obstacle[] obstacles

# With a source, this list is all that the source sees, and replaces its last one.
# With none, it updates the ids that it names, and leaves the others.
string source
