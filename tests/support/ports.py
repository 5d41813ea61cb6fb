"""Ports for servers that tests start, which no other test process or outgoing socket will take."""

import random
import socket

_held = []
_choices = random.Random()


def reserve_port():
    """A free TCP port below the ephemeral range, marked as ours by holding its UDP namesake."""
    while True:
        port = _choices.randrange(12_000, 32_000)
        marker = socket.socket(type=socket.SOCK_DGRAM)
        try:
            marker.bind(("127.0.0.1", port))
            with socket.socket() as probe:
                probe.bind(("127.0.0.1", port))
        except OSError:
            marker.close()
            continue
        _held.append(marker)
        if len(_held) > 200:
            _held.pop(0).close()
        return port
