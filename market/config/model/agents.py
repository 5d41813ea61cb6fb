"""Who takes part: agents, their accounts and FIX sessions, and the market's operators."""

from decimal import Decimal
from ipaddress import ip_network
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, field_validator, model_validator

from market.passwords import is_password_hash
from market.values import (
    Amount,
    ConflictError,
    Cuit,
    Label,
    Name,
    Section,
    TimeOfDay,
    TokenHash,
)

Network = Annotated[str, AfterValidator(lambda text: str(ip_network(text)))]


class Account(Section):
    kind: Literal["own", "client"] = "client"
    cuit: Cuit = ""
    collateral: Amount = Decimal(0)
    """Pesos in Fondo I when the account is opened."""


class FixSession(Section):
    """One SenderCompID, which is its key in the agent's `sessions`."""

    password_hash: str
    enabled: bool = True
    gateway: Name = "gateway"
    drop_copy: bool = False
    cancel_quotes_on_disconnect: bool = False
    dialect: Literal["standard", "rofex"] = "standard"
    send_last_update_time: bool = False
    allowed_addresses: Annotated[tuple[Network, ...], Field(max_length=256)] = ()
    """With none, any address."""
    certificate_name: Label | None = None
    messages_per_second: Annotated[int, Field(strict=True, ge=0, le=10_000_000)] = 0
    """0 is no limit."""
    min_heartbeat_s: Annotated[int, Field(strict=True, ge=1, le=3600)] = 1
    max_clock_skew_s: Annotated[int, Field(strict=True, ge=1, le=86_400)] = 120
    reset_at: TimeOfDay | None = None
    """When sequence numbers go back to 1 each day, in the market's time zone."""

    @field_validator("password_hash")
    @classmethod
    def _hashed(cls, text: str) -> str:
        if not is_password_hash(text):
            raise ValueError("must be a hash from `rueda hash-password`")
        return text


class Agent(Section):
    description: Label = ""
    kind: Literal["alyc", "an", "participante-directo", "central-bank"] = "alyc"
    cuit: Cuit = ""
    net_worth: Amount = Decimal(0)
    segment: Name | None = None
    """The committee's choice, in place of the one that `net_worth` gives (L1)."""
    initial_guarantee: Amount = Decimal(0)
    fund_2: Amount = Decimal(0)
    """This and `initial_guarantee` are pesos lodged when the agent joins."""
    auto_debit: bool = False
    accounts: Annotated[dict[Name, Account], Field(max_length=1_000_000)]
    sessions: dict[Name, FixSession] = Field(default_factory=dict, max_length=1000)

    @property
    def own_account(self) -> str:
        return next(name for name, account in self.accounts.items() if account.kind == "own")

    @model_validator(mode="after")
    def _accounts_fit_the_kind(self) -> Self:
        clients = [name for name, account in self.accounts.items() if account.kind == "client"]
        own = len(self.accounts) - len(clients)
        if own != 1:
            raise ConflictError(f'must have one account of kind "own", and has {own}', "accounts")
        if clients and self.kind == "participante-directo":
            raise ConflictError(
                "a Participante Directo has no clients (EX-81 §2)", "accounts", clients[0]
            )
        return self


class Operator(Section):
    token_hash: TokenHash
    role: Literal["viewer", "operator"] = "viewer"
