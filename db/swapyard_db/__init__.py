"""The only record of instances, runs, jobs and layouts. All SQL is in this package."""
