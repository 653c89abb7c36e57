# All the shapes that one source knows. It replaces the last one from its source; an empty one removes that.

std_msgs/Header header
Shape[] shapes

# Any name, the empty one included.
string source
