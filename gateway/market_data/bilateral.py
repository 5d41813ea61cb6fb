"""Each agent's own view of a bilateral book: what it can trade, and its own orders (B1)."""

from market.allowances import Allowances
from market.postings import Postings
from market.records import BUY


def levels_for(
    viewer: str, symbol: str, side: int, postings: Postings, allowances: Allowances
) -> list[tuple[int, int, str]]:
    """Prices and sizes, best first, with the agents behind each if the screen is named.

    An agent's orders are shown only as far as the viewer has room with it.
    """
    room: dict[str, int] = {}
    levels = []
    for price, sizes in postings.levels(symbol, side):
        shown: dict[str, int] = {}
        for agent, size in sizes:
            if agent != viewer:
                buyer, seller = (agent, viewer) if side == BUY else (viewer, agent)
                left = room[agent] if agent in room else allowances.reach(buyer, seller, symbol)
                size = min(size, left)
                room[agent] = left - size
            if size:
                shown[agent] = size
        if shown:
            names = ",".join(shown) if allowances.series[symbol]["named"] else ""
            levels.append((price, sum(shown.values()), names))
    return levels
