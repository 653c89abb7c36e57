# Obstacles in the frame of the header, which must be the world frame.

std_msgs/Header header
Obstacle[] obstacles
