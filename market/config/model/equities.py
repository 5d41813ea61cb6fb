"""The equities segment: its members and their accounts. Its risk parameters are imported files."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Annotated, Any, Final, Literal

from pydantic import Field

from market.config.model.agents import Agent
from market.values import Amount, ConflictError, Name, Section

COLOMBIAN_PESOS: Final = "COP"


class EquityAccount(Section):
    account_type: Literal["net", "gross"] = "net"
    omnibus: bool = False
    """An identified client within a segregated omnibus account (CRCC art. 4.5.2.6)."""
    collateral: Amount = Decimal(0)


class EquityMember(Section):
    kind: Literal["individual", "general"]
    intraday_limit: Amount
    margin_call_limit: Amount
    initial_guarantee: Amount = Decimal(0)
    """This and an account's `collateral` are lodged when each first appears."""
    accounts: Annotated[dict[Name, EquityAccount], Field(max_length=1_000_000)]


class MinimumGuarantee(Section):
    """CRCC art. 4.5.2.1."""

    individual: Amount = Decimal(500_000_000)
    general: Amount = Decimal(1_000_000_000)


class Equities(Section):
    calendar: Name
    call_minutes: Annotated[int, Field(strict=True, ge=1, le=1440)] = 60
    minimum_guarantee: MinimumGuarantee = Field(default_factory=MinimumGuarantee)
    exchanges: Annotated[tuple[Name, ...], Field(max_length=100)] = ()
    """The agents whose FIX sessions may report a trade between any two accounts."""
    custodians: Annotated[tuple[Name, ...], Field(max_length=1000)] = ()
    members: dict[Name, EquityMember] = Field(default_factory=dict, max_length=100_000)

    def check_names(
        self, agents: Mapping[str, Agent], calendars: Mapping[str, Any], assets: Mapping[str, Any]
    ) -> None:
        if self.calendar not in calendars:
            raise ConflictError("is not in [calendars]", "equities", "calendar")
        if COLOMBIAN_PESOS in assets:
            raise ConflictError("is the equities segment's currency", "assets", COLOMBIAN_PESOS)
        for name in self.exchanges:
            if name not in agents:
                raise ConflictError(f"{name} is not in [agents]", "equities", "exchanges")
        for name, member in self.members.items():
            keys = ("equities", "members", name)
            if name not in agents:
                raise ConflictError("is not in [agents]", *keys)
            for account in member.accounts:
                if account not in agents[name].accounts:
                    cause = f"is not in [agents.{name}.accounts]"
                    raise ConflictError(cause, *keys, "accounts", account)
