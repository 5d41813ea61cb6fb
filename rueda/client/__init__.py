"""An asyncio FIX client for Rueda: the one public Python API.

`session` speaks the session protocol, `connection` pairs requests with their answers, and `trading`
and `inquiries` hold the requests. Of the rest of Rueda it imports only `market.errors`.
"""

from rueda.client.at_close import AtClose, AtCloseOrder
from rueda.client.book import Book
from rueda.client.errors import ClientError, DisconnectedError, RefusedError
from rueda.client.exercise import Exercise
from rueda.client.inquiries import Inquiries
from rueda.client.message import Message
from rueda.client.reported import Reported
from rueda.client.reports import Limits, Position, Security
from rueda.client.session import SequenceNumbers
from rueda.client.trading import Quote, Trading


class Client(Trading, AtClose, Reported, Exercise, Inquiries):
    """One FIX session.

    async with Client("ALFA", "sandbox") as alfa:
        order = await alfa.buy("DLR/MAR26", 10, "1400.5")
        await alfa.cancel(order)
    """


__all__ = [
    "AtCloseOrder",
    "Book",
    "Client",
    "ClientError",
    "DisconnectedError",
    "Limits",
    "Message",
    "Position",
    "Quote",
    "RefusedError",
    "Security",
    "SequenceNumbers",
]
