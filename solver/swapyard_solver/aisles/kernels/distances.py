"""Shortest paths between the nodes of a grid."""

from ...plant.matrices import Array


def shorten(distances: Array, edges: Array, lengths: Array) -> None:
    """Bring each node's row of `distances` down to the shortest, by relaxing whole rows along every edge.

    Edges in order of position are swept both ways in turn, so that a few sweeps settle a path with few bends.
    """
    changed, sweep = True, 0
    while changed:
        changed, sweep = False, sweep + 1
        for step in range(len(edges)):
            index = step if sweep % 2 else len(edges) - 1 - step
            length = lengths[index]
            for end in range(2):
                here, there = distances[edges[index, end]], distances[edges[index, 1 - end]]
                for target in range(len(here)):
                    through = there[target] + length
                    changed |= through < here[target] * (1 - 1e-12)
                    here[target] = through if through < here[target] else here[target]
