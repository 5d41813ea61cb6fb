"""The stable codes that open the Text (58) of a refusal, a cancel or a notice."""

from typing import Final

# Why a request is refused.
AGENT_BLOCKED: Final = "AGENT_BLOCKED"
AT_CLOSE_LIMIT: Final = "AT_CLOSE_LIMIT"
BAD_ORDER: Final = "BAD_ORDER"  # terms that contradict each other, or that a replace may not change
BAD_PRICE: Final = "BAD_PRICE"
BAD_QUANTITY: Final = "BAD_QUANTITY"
BAD_QUOTE: Final = "BAD_QUOTE"
BAD_TICK: Final = "BAD_TICK"
COUNTERPARTY_REFUSED: Final = "COUNTERPARTY_REFUSED"  # the other side fails its own checks
CUPO_EXCEEDED: Final = "CUPO_EXCEEDED"
DUPLICATE_CLORDID: Final = "DUPLICATE_CLORDID"
HALTED: Final = "HALTED"
MARGIN_INSUFFICIENT: Final = "MARGIN_INSUFFICIENT"
MARKET_CLOSED: Final = "MARKET_CLOSED"
NOT_CANCELLABLE: Final = "NOT_CANCELLABLE"
NOT_EXERCISABLE: Final = "NOT_EXERCISABLE"
NO_INITIAL_GUARANTEE: Final = "NO_INITIAL_GUARANTEE"
POSITION_LIMIT: Final = "POSITION_LIMIT"
PRICE_BAND: Final = "PRICE_BAND"
RATE_LIMIT: Final = "RATE_LIMIT"
READ_ONLY: Final = "READ_ONLY"
REDUCE_ONLY: Final = "REDUCE_ONLY"
TOO_MANY_ORDERS: Final = "TOO_MANY_ORDERS"
NO_AGREEMENT: Final = "NO_AGREEMENT"
NO_ALLOWANCE: Final = "NO_ALLOWANCE"  # no room is left under the agreement
UNKNOWN_ACCOUNT: Final = "UNKNOWN_ACCOUNT"
UNKNOWN_COUNTERPARTY: Final = "UNKNOWN_COUNTERPARTY"
UNKNOWN_ORDER: Final = "UNKNOWN_ORDER"
UNKNOWN_REPORT: Final = "UNKNOWN_REPORT"
UNKNOWN_SESSION: Final = "UNKNOWN_SESSION"
UNKNOWN_SYMBOL: Final = "UNKNOWN_SYMBOL"
UNSUPPORTED: Final = "UNSUPPORTED"

# Why an order leaves the book. Clearing also gives the refusal that the order would now get.
REQUESTED: Final = "REQUESTED"  # by a cancel, a mass cancel, a quote cancel or CANCEL_PREVIOUS
REQUOTED: Final = "REQUOTED"
DISCONNECTED: Final = "DISCONNECTED"
EXPIRED: Final = "EXPIRED"
OPERATOR: Final = "OPERATOR"
NOT_FILLED: Final = "NOT_FILLED"  # what an IOC, FOK or market order left
SELF_TRADE: Final = "SELF_TRADE"
WOULD_TRADE: Final = "WOULD_TRADE"  # post-only

# What a notice announces. AGENT_BLOCKED, NO_INITIAL_GUARANTEE and REDUCE_ONLY are notices too.
AGENT_ACTIVE: Final = "AGENT_ACTIVE"
AGENT_DEFAULTED: Final = "AGENT_DEFAULTED"
ACCOUNTS_PORTED: Final = "ACCOUNTS_PORTED"
CONTRACT_ADJUSTED: Final = "CONTRACT_ADJUSTED"  # also why its orders are cancelled
CUPO_CHANGED: Final = "CUPO_CHANGED"
CUPO_DEDUCTED: Final = "CUPO_DEDUCTED"
CUPO_WARNING: Final = "CUPO_WARNING"
DELIVERY_CLOSED: Final = "DELIVERY_CLOSED"
DELIVERY_DUE: Final = "DELIVERY_DUE"
EQUITY_MARGIN: Final = "EQUITY_MARGIN"
FUND_USED: Final = "FUND_USED"
MARGIN_CALL: Final = "MARGIN_CALL"
OPTION_ASSIGNED: Final = "OPTION_ASSIGNED"
PAYMENT_DUE: Final = "PAYMENT_DUE"
SESSION_MOVED: Final = "SESSION_MOVED"  # from a gateway, to a session that is new to it
SPOT_STATUS: Final = "SPOT_STATUS"  # an underlying is halted, or trades again

# Why a trade is booked off the screen.
AT_CLOSE: Final = "AT_CLOSE"
BLOCK_TRADE: Final = "BLOCK_TRADE"
BY_HAND: Final = "BY_HAND"
CLOSE_OUT: Final = "CLOSE_OUT"
EXERCISE: Final = "EXERCISE"
PRE_AGREED: Final = "PRE_AGREED"
SPREAD_LEG: Final = "SPREAD_LEG"

# What a notice announces in the bilateral market.
AGREEMENT: Final = "AGREEMENT"
COLLATERAL: Final = "COLLATERAL"
CONFIRMATION: Final = "CONFIRMATION"
QUOTES_WANTED: Final = "QUOTES_WANTED"
RONDA: Final = "RONDA"
STATEMENT: Final = "STATEMENT"
TERMINATED: Final = "TERMINATED"
