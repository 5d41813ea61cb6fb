"""One running process: the services that it hosts, their log, its ports, and how it stops.

`main` runs a `host` with its `options`, beside an `http_server`. May import `rueda.api` and the
services.
"""
