# Manned aircraft to stay well clear of. It updates those that it names, and leaves the others.

std_msgs/Header header
Aircraft[] aircraft

# An obstacle of the same source and id is taken for the same aircraft, and is left out.
string source
