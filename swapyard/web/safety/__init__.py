"""What stands between a request and the routes: the proxy's prefix, the token and the limits."""
