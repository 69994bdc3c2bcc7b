"""The best positions along one axis, exactly.

An arc says that its head should lie `offset` beyond its tail. Each unit further costs `high`, and each
unit less costs minus `low`. The least total is a linear programme whose dual is a flow of least cost: an arc
carries a force between `low` and `high`, and the forces on each node must balance. This is the method of
successive shortest paths, in which the potentials are the positions, so it is quick when they begin near.
"""

from typing import NamedTuple

import numpy as np

from ...plant.matrices import Array
from ...vectors.compiler import inlined
from ...vectors.references import by_reference

ARC = np.dtype(
    [("tail", "i8"), ("head", "i8"), ("offset", "f8"), ("low", "i8"), ("high", "i8"), ("force", "i8")]
)
NODE = np.dtype(
    [
        ("position", "f8"),
        ("surplus", "i8"),  # of force; a node with some would gain by moving back
        ("distance", "f8"),
        ("via", "i8"),  # the end of an arc, by which the shortest path left the node before
        ("is_settled", "i8"),
    ]
)


@by_reference
class Network(NamedTuple):
    nodes: Array
    arcs: Array
    ends: Array  # twice an arc's number at its tail, and one more at its head, in the order of their nodes
    first_end: Array  # of each node


@inlined
def _spare_force(network: Network, end: int) -> int:
    """How much surplus the node at this end of an arc can pass to the other end."""
    arc = network.arcs[end >> 1]
    return arc.force - arc.low if end & 1 else arc.high - arc.force


@inlined
def _nearest_shortage(network: Network, source: int) -> int:
    """Dijkstra's search for a node that lacks force. Nodes on the way move back until the path is taut."""
    nodes = network.nodes
    for node in nodes:
        node.distance, node.is_settled = np.inf, 0
    nearest, distance = source, 0.0
    nodes[source].distance = 0.0
    while nodes[nearest].surplus >= 0:
        nodes[nearest].is_settled = 1
        for index in range(network.first_end[nearest], network.first_end[nearest + 1]):
            end = network.ends[index]
            if _spare_force(network, end) > 0:
                arc = network.arcs[end >> 1]
                beyond = nodes[arc.head].position - nodes[arc.tail].position - arc.offset
                other = nodes[arc.tail if end & 1 else arc.head]
                further = distance + max(beyond if end & 1 else -beyond, 0.0)
                if further < other.distance:
                    other.distance, other.via = further, end
        distance = np.inf
        for index in range(len(nodes)):
            if nodes[index].distance < distance and not nodes[index].is_settled:
                nearest, distance = index, nodes[index].distance
    for node in nodes:
        if node.is_settled:
            node.position -= distance - node.distance
    return nearest


@inlined
def _pass_force(network: Network, source: int, sink: int) -> None:
    nodes = network.nodes
    amount, node = min(nodes[source].surplus, -nodes[sink].surplus), sink
    while node != source:
        end = nodes[node].via
        amount = min(amount, _spare_force(network, end))
        node = network.arcs[end >> 1].head if end & 1 else network.arcs[end >> 1].tail
    nodes[source].surplus -= amount
    nodes[sink].surplus += amount
    while sink != source:
        end = nodes[sink].via
        arc = network.arcs[end >> 1]
        arc.force += -amount if end & 1 else amount
        sink = arc.head if end & 1 else arc.tail


def slide(network: Network) -> None:
    """Move the nodes to positions of least cost. Every arc must have `low <= 0 <= high`."""
    nodes = network.nodes
    for arc in network.arcs:
        beyond = nodes[arc.head].position - nodes[arc.tail].position - arc.offset
        arc.force = arc.high if beyond > 1e-11 else arc.low if beyond < -1e-11 else 0
        nodes[arc.head].surplus += arc.force
        nodes[arc.tail].surplus -= arc.force
    for source in range(len(nodes)):
        while nodes[source].surplus > 0:
            _pass_force(network, source, _nearest_shortage(network, source))
