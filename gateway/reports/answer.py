"""A request that has come back round the log, and the way to answer whoever sent it."""

from typing import Any, Final

from gateway.blotter import Blotter
from gateway.fix.dictionary import Fields
from gateway.members import Member
from gateway.reports.executions import Executions, route_of
from market import records
from market.records import CLIENT_ID_AT, ECHO_AT, Record

NO_ID: Final = "NONE"
_PLAIN_TYPES: Final = {records.NEW: "D", records.CANCEL: "F", records.REPLACE: "G"}


class Answer:
    def __init__(
        self,
        member: Member,
        request: Record,
        position: int,
        blotter: Blotter,
        executions: Executions,
    ) -> None:
        self.member = member
        self.request = request
        self.position = position
        self.blotter = blotter
        self.executions = executions
        self.echo: dict[str, Any] = request[ECHO_AT] or {}
        self.type: str = self.echo.get("type") or _PLAIN_TYPES[request[0]]
        self.client_id: str = request[CLIENT_ID_AT] or NO_ID
        self.sent = {int(tag): value for tag, value in self.echo.get("sent", {}).items()}

    def asked(self, field: str) -> Any:
        """One of the request's fields, by its name in `market.records`."""
        return self.request[records.FIELDS[self.request[0]].index(field)]

    def send(self, kind: str, fields: Fields) -> None:
        """Send these fields, and those of the request that the message has a place for."""
        fields = {60: self.executions.stamp(), **self.sent, **fields}
        self.member.report_fields(kind, fields, route_of(self.request))
