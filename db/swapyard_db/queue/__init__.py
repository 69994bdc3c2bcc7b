"""The job protocol: creating and steering runs, dispatching jobs, claims, leases and commits."""
