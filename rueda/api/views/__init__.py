"""What only a gateway knows: the `verbs` that ask, and how they reach the `gateways`.

`verbs` is loaded by `rueda ops`, and so imports neither aiohttp nor the services' shells.
"""
