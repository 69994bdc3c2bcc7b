"""What every kind of problem is described with: names, matrices, sites, grids and rules."""
