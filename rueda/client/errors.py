"""What a request can raise, beside `TimeoutError`."""

from market.errors import RuedaError
from rueda.client.message import Message


class ClientError(RuedaError):
    pass


class DisconnectedError(ClientError):
    """There is no connection, or it ended before the answer came."""


class RefusedError(ClientError):
    """The market said no. `code` is such as `CUPO_EXCEEDED`, and `answer` is the whole message."""

    def __init__(self, answer: Message) -> None:
        super().__init__(answer.text or f"refused: {answer}")
        self.answer = answer
        self.code = answer.code
