"""Keeps markers as RViz does: each stays until it is replaced or deleted."""

import numpy as np
from peer import xyz
from visualization_msgs.msg import Marker, MarkerArray


class Viewer:
    def __init__(self, peer):
        self.markers = {}
        peer.node.create_subscription(MarkerArray, "markers", self.show, 100)

    def show(self, picture):
        assert len({(marker.ns, marker.id) for marker in picture.markers}) == len(picture.markers)
        for marker in picture.markers:
            if marker.action == Marker.DELETE:
                self.markers.pop((marker.ns, marker.id), None)
            else:
                self.markers[marker.ns, marker.id] = marker

    def __getitem__(self, layer):
        return [self.markers[key] for key in sorted(self.markers) if key[0] == layer]

    def points(self, layer):
        return np.array([xyz(point) for marker in self[layer] for point in marker.points])
