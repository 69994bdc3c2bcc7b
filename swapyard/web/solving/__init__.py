"""Getting runs worked on: by the cluster if it is alive, or else by a process beside the server."""
