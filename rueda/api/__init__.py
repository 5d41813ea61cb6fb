"""HTTP: health and metrics for every service and, beside clearing, the operator API and console.

`caller`, `catalogue` and `views` are imported by `rueda ops`, and so must not import aiohttp.
"""
