"""The state that is off the order path. Every field is JSON data, and is its own snapshot."""

from dataclasses import dataclass, field
from typing import Any

Row = dict[str, Any]


@dataclass
class Standing:
    """What the rules and the operator have laid on an agent."""

    blocks: dict[str, str] = field(default_factory=dict)
    """L9: each cause, and what the agent is told of it."""
    required: dict[str, int] = field(default_factory=dict)
    """What must stay lodged in each of its funds, calls included."""
    fund_2_used: int = 0
    """Taken for others' defaults, and not yet called back."""
    segment: str | None = None
    special_cupos: dict[str, Row] = field(default_factory=dict)
    """By name: {amount, until, accounts}."""
    withdraws_by: str | None = None


@dataclass
class Day:
    date: str = ""
    """The trading day: the last that opened."""
    steps_done: int = 0
    """Of `clearing.day.schedule.STEPS`."""
    closed: bool = True
    settled: bool = True
    """Of what the house guarantees."""
    bilateral_settled: bool = True
    halt: str = ""
    """Why the whole market is halted, if it is."""
    missing: list[str] = field(default_factory=list)
    """What holds up the settlement, for people."""
    missing_fixings: list[str] = field(default_factory=list)
    books: dict[str, list[int]] = field(default_factory=dict)
    """At the close: bid price and size, offer price and size."""
    set_prices: dict[str, int] = field(default_factory=dict)
    statements_due: dict[str, dict[str, int]] = field(default_factory=dict)
    """The guaranteed MTM, by agent and account, until the agent's statement is issued."""
    last_prices: list[Row] = field(default_factory=list)
    """Of the last settlement."""
    expired: list[str] = field(default_factory=list)
    """The latest symbols to expire, which a change of calendar must not list again."""
    unix_s: int = 0
    """Real time, even in a sandbox."""


@dataclass
class Overrides:
    """What verbs have changed of the configuration. Each stands until the files change it too."""

    sessions: dict[str, Row] = field(default_factory=dict)
    holidays: dict[str, dict[str, bool]] = field(default_factory=dict)
    """By calendar and date: whether it is closed."""
    tokens: dict[str, Row | None] = field(default_factory=dict)
    """None for one that is revoked."""
    asset_prices: dict[str, str] = field(default_factory=dict)


@dataclass
class Options:
    marks: dict[str, Row] = field(default_factory=dict)
    """By future: what its options are valued from. See `clearing.options.valuation`."""
    values: dict[str, int] = field(default_factory=dict)
    """The closing prices that were set at those marks."""
    contrary: dict[str, dict[str, int]] = field(default_factory=dict)
    """By option and account: how many are not to be exercised at expiry."""
    listed_by: dict[str, int] = field(default_factory=dict)
    """How many strikes each agent's orders have listed today."""
    seed: str = ""
    """Of the last assignment."""


@dataclass
class Contracts:
    """What the rules of `clearing.contracts` remember."""

    rates: dict[str, int] = field(default_factory=dict)
    """By fixing: the pesos for one dollar that the last settlement took, as a price."""
    halted: list[str] = field(default_factory=list)
    """The underlyings that are halted in their spot market."""
    also_halted: dict[str, list[str]] = field(default_factory=dict)
    """By each of those: the series that the operator has halted too, which stay so after it."""
    adjustments: dict[str, Row] = field(default_factory=dict)
    """By underlying, for today's close: {kind, cash, ratio}."""
    deliveries: dict[str, Row] = field(default_factory=dict)
    """The open ones, by id."""
    last_delivery_id: int = 0
    pledged: dict[str, int] = field(default_factory=dict)
    """By account: the collateral that stands behind its open deliveries."""


@dataclass
class OffScreen:
    """What is traded without the matcher."""

    reports: dict[str, Row] = field(default_factory=dict)
    """Those that await the other side's answer, by id."""
    report_ids: dict[str, dict[str, str]] = field(default_factory=dict)
    """By agent: its own id for each of today's reports, and the market's."""
    last_report_id: int = 0
    at_close: dict[str, Row] = field(default_factory=dict)
    """At-close orders by id, oldest first. See `clearing.at_close.book`."""
    agreed: list[Row] = field(default_factory=list)
    """Trades agreed at the closing price: {report, buy, sell}."""
    at_close_totals: dict[str, dict[str, int]] = field(default_factory=dict)
    """By agent and product: the contracts of both."""


@dataclass
class Agenda:
    """Commands run one at a time, and each may have to wait for the matcher."""

    queue: list[list[Any]] = field(default_factory=list)
    started: bool = False
    """Whether the first in the queue has begun."""
    outcome: Any = None
    """What it has to say so far."""
    last_barrier: int = 0
    waiting: bool = False
    answers: dict[str, list[Any]] = field(default_factory=dict)
    """By command id, oldest first: a digest of the command, its error and its outcome."""
    references: dict[str, str] = field(default_factory=dict)
    """The bank references of money moved, oldest first, each with its date."""
