"""Everything that the services say to each other.

A record is a JSON array whose first item is its kind. It holds only lists, dicts with text keys,
text, booleans, None and integers that fit 63 bits, and nobody changes it once it is written.
Prices are integers (`market.units`), dates are ISO text, and money is decimal text.

    gateway --request--> floor --> clearing --decision--> orders --> matcher --event--> floor

The matcher acts on decisions, and passes announcements on to floor untouched. Every request is
answered, in the order asked, by a record that carries the request itself.
"""

from typing import Any, Final

Record = list[Any]

FIELDS: Final[dict[int, tuple[str, ...]]] = {}
"""Each kind's name, then the names of its fields."""


def _layout(kind: int, names: str) -> None:
    FIELDS[kind] = tuple(names.split())


def describe(record: Record) -> dict[str, Any]:
    """A record with its fields named, for people."""
    name, *fields = FIELDS[record[0]]
    return {"kind": name, **dict(zip(fields, record[1:], strict=True))}


BUY: Final = 1
SELL: Final = 2

# Time in force, numbered as in FIX.
DAY: Final = 0
GOOD_TILL_CANCEL: Final = 1
IMMEDIATE_OR_CANCEL: Final = 3
FILL_OR_KILL: Final = 4
GOOD_TILL_DATE: Final = 6
AT_THE_CLOSE: Final = 7  # at the closing price (C1)

# An order's `terms` are None for a plain limit order, else a dict with some of these keys.
TYPE: Final = "type"  # one of the four below; absent for a limit order
MARKET_ORDER: Final = "market"  # what does not fill at once is cancelled
MARKET_TO_LIMIT: Final = "market-to-limit"  # trades at the best price only, and rests there
STOP_ORDER: Final = "stop"
STOP_LIMIT: Final = "stop-limit"
STOP_PRICE: Final = "stop_price"
DISPLAY: Final = "display"  # an iceberg's visible size
EXPIRES: Final = "expires"  # the last day of a good-till-date order
ALL_OR_NONE: Final = "all_or_none"
POST_ONLY: Final = "post_only"
CANCEL_ON_DISCONNECT: Final = "cancel_on_disconnect"
CANCEL_PREVIOUS: Final = "cancel_previous"  # first cancel the account's orders on this side
QUOTE_ENTRY: Final = "quote_entry"  # the order is one side of a quote; the entry's id


# --- On floor, from the journal and the operator's desk -------------------------------------------

# Real time, in Unix seconds. It opens any batch from a gateway or a desk in a new second. Writers'
# clocks differ, so a reader keeps the highest. A sandbox market's own clock does not follow it.
TICK: Final = 1
_layout(TICK, "TICK seconds")

# An operator's command, applied once for each id and answered by ANSWER. The first that takes
# effect in a log is `apply`, with the configuration.
COMMAND: Final = 2
_layout(COMMAND, "COMMAND command_id operator reason verb arguments")


# --- On floor, from a gateway: the state of FIX sessions ------------------------------------------

# `next_in` is the MsgSeqNum that the gateway expects next from the agent.
LOGON: Final = 10
_layout(LOGON, "LOGON session next_in reset details")

# Also written at a gateway's start, for sessions that the log shows as still logged on.
LOGOUT: Final = 11
_layout(LOGOUT, "LOGOUT session next_in reason")

# The gateway sends only numbers below `ceiling`, and after a restart begins there.
RESERVE: Final = 12
_layout(RESERVE, "RESERVE session ceiling")

# Whatever else a gateway must remember about itself. Other readers pass over it.
GATEWAY: Final = 13
_layout(GATEWAY, "GATEWAY name details")


# --- On floor, from a gateway: requests -----------------------------------------------------------

# Every request opens with the same five items. `echo` is the gateway's own, None or any JSON that
# it wants back with the answer; nobody else looks inside.
SESSION_AT: Final = 1
NUMBER_AT: Final = 2
CLIENT_ID_AT: Final = 3
ECHO_AT: Final = 4
_REQUEST: Final = "session number client_id echo"

# A NEW and a REPLACE go on with the order.
ACCOUNT_AT: Final = 5
SYMBOL_AT: Final = 6
SIDE_AT: Final = 7
QUANTITY_AT: Final = 8
PRICE_AT: Final = 9
TIME_IN_FORCE_AT: Final = 10
TERMS_AT: Final = 11
_ORDER: Final = "account symbol side quantity price time_in_force terms"

# `price` is None for a market, market-to-limit or stop order.
NEW: Final = 20
_layout(NEW, f"NEW {_REQUEST} {_ORDER}")

# The order is named by `order_id`, or when that is 0 by `original_id`, one of its ClOrdIDs.
CANCEL: Final = 21
_layout(CANCEL, f"CANCEL {_REQUEST} original_id order_id")

# Changes the quantity (the new total, fills included), the price, and of the terms the stop price
# and the display size. Other fields are None when not given, and otherwise must match the order.
REPLACE: Final = 22
_layout(REPLACE, f"REPLACE {_REQUEST} {_ORDER} original_id order_id")

# `entries` is [[entry_id, symbol, bid_price, bid_size, offer_price, offer_size], ...]; a side of
# size 0 is absent. Each replaces the account's quote in that series. An empty `account` is the
# agent's own. Answered by QUOTED.
QUOTE: Final = 23
_layout(QUOTE, f"QUOTE {_REQUEST} account entries")

# Empty `account` or `symbols` mean all of the agent's. Answered by the cancels, then SWEPT.
QUOTE_CANCEL: Final = 24
_layout(QUOTE_CANCEL, f"QUOTE_CANCEL {_REQUEST} account symbols")

# Empty `account` or `symbol`, or side 0, mean all of the agent's. Answered by the cancels, then
# SWEPT. Quotes are left alone.
MASS_CANCEL: Final = 25
_layout(MASS_CANCEL, f"MASS_CANCEL {_REQUEST} account symbol side")

# Answered by REPLY, with `rows` that depend on the topic:
#   "order"      {original_id, order_id} -> [order_id], or [] when the agent has no such order
#   "positions"  {account, symbol} -> [{account, symbol, quantity, opening_quantity, bought, sold,
#                price}], `price` being the last closing price or None; empty parameters mean all
#   "limits"     {account} -> [{account, collateral, margin, free, status, cupo, deductions, pan,
#                worst_case_pan}], one for each account; the last five are the agent's
#   any other    -> []: the gateway answers from what it knows, in its turn
INQUIRY: Final = 26
_layout(INQUIRY, f"INQUIRY {_REQUEST} topic parameters")

# A request that the gateway itself refuses. It goes round, so that REFUSED comes in its turn.
# What did not fit `request` is 0 or empty there.
DECLINED: Final = 27
_layout(DECLINED, f"DECLINED {_REQUEST} code text request")

# A trade agreed away from the screen, or an answer to one. `step` is "submit", "accept", "decline"
# or "withdraw"; `action` is "new", "replace" or "cancel"; `reference` names the report answered.
# `sides` is two of [side, account, agent], with what is not named left empty. `terms` is a dict of
# whatever else a kind of trade reads. Answered by REPORTED.
REPORT: Final = 28
_layout(
    REPORT, f"REPORT {_REQUEST} step action trade_type reference symbol quantity price sides terms"
)

# Trade types, numbered as in FIX.
BLOCK: Final = 1
AFTER_HOURS: Final = 10  # agreed at the closing price (C3)

# Exercises so many of an option now; or, if `is_contrary`, says that so many are to lapse at
# expiry, in place of any earlier number. An empty `account` is the agent's own. Answered by REPLY,
# with one row {account, symbol, quantity, position}; an exercise's BOOKED trades follow.
EXERCISE: Final = 33
_layout(EXERCISE, f"EXERCISE {_REQUEST} account symbol quantity is_contrary")


# --- On orders: clearing's decisions --------------------------------------------------------------

# `request` is a NEW; for one side of a quote, clearing makes it up, with QUOTE_ENTRY in its terms
# and the quote's id as its client id. `limit` is its price, or the bound that clearing stamps on an
# order that has none.
PLACE: Final = 40
_layout(PLACE, "PLACE order_id agent limit request")

# `request` is a REPLACE. Answered by AMENDED or REFUSED.
AMEND: Final = 41
_layout(AMEND, "AMEND order_id limit request")

# `request` is the request that caused it, or None. If the order is gone, a CANCEL is answered by
# REFUSED and anything else by nothing. `reason` is one of `market.codes`.
WITHDRAW: Final = 42
_layout(WITHDRAW, "WITHDRAW order_id reason request")

# Answered by REACHED, which therefore follows every event of the decisions before it.
BARRIER: Final = 43
_layout(BARRIER, "BARRIER barrier_id with_books")


# --- On floor: the matcher's events ---------------------------------------------------------------

# Every PLACE is accepted. One that may not rest or trade is then CANCELED, with the reason.
ACCEPTED: Final = 60
_layout(ACCEPTED, "ACCEPTED order_id agent limit request")

# An order whose fills reach its quantity is done, with no further record.
TRADE: Final = 61
_layout(TRADE, "TRADE trade_id symbol price quantity resting_id incoming_id")

# Comes before any trade that the change causes. A new quantity at or below what has been filled
# is REFUSED.
AMENDED: Final = 62
_layout(AMENDED, "AMENDED order_id limit request")

CANCELED: Final = 63
_layout(CANCELED, "CANCELED order_id reason request")

# A stop order has become active, before any trade of its own.
TRIGGERED: Final = 64
_layout(TRIGGERED, "TRIGGERED order_id")

# A market-to-limit order has taken its price, before any trade of its own.
PRICED: Final = 65
_layout(PRICED, "PRICED order_id price")

# The size now shown at one price; 0 removes the level. Follows the events that changed it, in an
# order that never shows a crossed book.
LEVEL: Final = 66
_layout(LEVEL, "LEVEL symbol side price size")

# `books` is [[symbol, bid_price, bid_size, offer_price, offer_size], ...] when asked for: the best
# level shown on each side, of size 0 where there is none.
REACHED: Final = 67
_layout(REACHED, "REACHED barrier_id books")

# In a bilateral book, in place of LEVEL: `sizes` is [[agent, size], ...], and empty to remove the
# level. Such a book may cross.
POSTED: Final = 70
_layout(POSTED, "POSTED symbol side price sizes")


# --- On orders, and then on floor: clearing's announcements ---------------------------------------

FIRST_ANNOUNCEMENT: Final = 80

# `text` gives the figures, and does not repeat `code`. `order_id` is 0 unless the request names an
# order of that agent's, or repeats its ClOrdID. The matcher writes this too, for a cancel or
# replace that comes too late.
REFUSED: Final = 80
_layout(REFUSED, "REFUSED code text order_id request")

# `results` is [[code, text], ...], one for each entry, with an empty code for an accepted one.
# Each accepted entry's decisions follow: the old sides withdrawn, then the new ones placed.
QUOTED: Final = 81
_layout(QUOTED, "QUOTED results request")

# `count` is how many orders, or quotes, clearing withdrew.
SWEPT: Final = 82
_layout(SWEPT, "SWEPT count request")

# A long answer comes in parts; `rows` begins at `start` of `total`.
REPLY: Final = 83
_layout(REPLY, "REPLY start total rows request")

# For one agent, or for all when `agent` is empty.
NOTICE: Final = 84
_layout(NOTICE, "NOTICE agent code text")

# `error` is empty when the command took effect.
ANSWER: Final = 85
_layout(ANSWER, "ANSWER command_id error outcome")

# {comp_id, sandbox, timezone}
VENUE: Final = 86
_layout(VENUE, "VENUE settings")

# A FIX session's settings, whole, at each change: `market.config.FixSession` and its `agent`.
SESSION: Final = 87
_layout(SESSION, "SESSION session settings")

# The operator has set both of a session's sequence numbers back to 1.
RESET: Final = 88
_layout(RESET, "RESET session")

# `phase` is "open", "halted" or "closed". A later `date` begins a trading day: the orders that are
# done, their ClOrdIDs and the day's statistics are forgotten.
PHASE: Final = 89
_layout(PHASE, "PHASE date phase")

# A series, whole, at each change: {product, cfi, currency, size, tick, expiry, min_quantity,
# max_quantity, status, low_limit, high_limit, closing_price, closing_date, strike}. `status` is
# "open", "halted" or "expired"; the last five are None when there is none.
SERIES: Final = 90
_layout(SERIES, "SERIES symbol details")

INTEREST: Final = 91
_layout(INTEREST, "INTEREST symbol open_interest")

# A trade made off the book, such as a transfer in a default. Its id is text that opens with a
# letter, apart from the matcher's numbers. `buyer` and `seller` are [agent, account], and then the
# order's id if it is a leg of a spread order's trade, or fills an at-close order.
BOOKED: Final = 92
_layout(BOOKED, "BOOKED trade_id reason symbol price quantity buyer seller")

# The operator has voided one of the day's trades. Its orders do not get the quantity back.
VOIDED: Final = 93
_layout(VOIDED, "VOIDED trade_id reason")

# A core could not process the record at this position, and the operator has had it passed over.
SKIPPED: Final = 94
_layout(SKIPPED, "SKIPPED log position")

# `report` is a `clearing.reported.report.Report`. Its `status` is "alleged" and then one of
# "accepted", "declined", "withdrawn", "failed" or "lapsed"; or just "registered", if it needs no
# confirmation. `request` is the one answered, or None.
REPORTED: Final = 95
_layout(REPORTED, "REPORTED status text report request")

# An at-close order, which clearing keeps and the matcher never sees. `request` is a NEW, numbered 0
# if the desk entered it. `is_named` says whether the public book shows its agent. BOOKED fills it.
QUEUED: Final = 96
_layout(QUEUED, "QUEUED order_id agent is_named request")

# What is left of an at-close order is gone. `request` is None.
DROPPED: Final = 97
_layout(DROPPED, "DROPPED order_id reason request")

# So many of an option are exercised, and assigned by the draw that follows from `seed` (R2).
ASSIGNED: Final = 105
_layout(ASSIGNED, "ASSIGNED symbol seed quantity")


# --- The bilateral market's announcements. `market.allowances` keeps account of them --------------

BILATERAL: Final = "bilateral"
"""In a bilateral SERIES's details: {weights, named, giro, matching}. `weights` are one contract's
notional and margin, in centavos; `matching` is false during a ronda."""

# `caps` is the most that the pair may have open, as [notional, margin] with None for no cap; or
# None when the two may not trade.
ALLOWANCE: Final = 110
_layout(ALLOWANCE, "ALLOWANCE one other caps")

# `hub` may stand between any two of `agents`.
GIRO: Final = 111
_layout(GIRO, "GIRO hub agents")

# Each of `agents` has bought from the next. The matcher writes it just before the TRADE of that
# id, with the buyer's and the seller's `accounts`. Clearing writes it, with the id 0, for a trade
# made by hand and, with a negative quantity, for a contract that has ended.
DRAWN: Final = 112
_layout(DRAWN, "DRAWN trade_id symbol price quantity agents accounts")

# Resting orders that can now trade with each other do so: in these series, or with none in all.
UNCROSS: Final = 113
_layout(UNCROSS, "UNCROSS symbols")
