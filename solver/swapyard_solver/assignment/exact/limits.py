"""The sizes at which a proof changes course, as docs/proofs.md states them."""

MOST_SITES = 64  # free sites that can be branched on
MOST_SYMMETRIES = 512  # that are used, of the departments and of the sites each
MOST_EIGENVALUE_SITES = 1_000  # above this, the Gilmore-Lawler bound is the only one
MOST_BEST_FIRST = 5_000  # open subtrees; with more, the deepest are taken first
