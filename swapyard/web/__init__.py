"""The dashboard and the HTTP API. With `--write`, they also take plants and solve them."""
