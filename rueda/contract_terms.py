"""A page of each product's terms, in Markdown. A rule with no wording here is shown by its name."""

from collections.abc import Callable
from decimal import Decimal
from typing import Any, Final

Terms = dict[str, Any]

_HEADING: Final = """\
# Contract terms

`rueda contracts` prints this page from a market's configuration. Margins, bands, position limits
and the number of months are the market's to set; the sandbox's are samples.
[The contract rules](rules/contracts.md) explain the rest.
"""

_WORDING: Final = {
    "monthly": "One a month",
    "weekly": "One each Friday that is at least 7 days from a monthly expiry",
    "last-business-day": "The month's last business day",
    "month-end-or-next": "The month's last day, or the next business day",
    "comex-gold": "The fourth-last US business day, or the one before if that is a Friday or the "
    "eve of a CME holiday; then back to a day that is also open here",
    "nymex-crude": "The sixth US business day before the 25th, or before the last such day up to "
    "the 25th; then back to a day that is also open here",
    "third-wednesday": "The third Wednesday, or the next business day",
    "fixing": "{fixing}",
    "mean-of-five": "The mean of the last five values of {fixing}",
    "cash-market": "That of {fixing} in the cash market, on the last trading day",
    "last-reset": "None: the last reset of {fixing} ends it",
    "fixing-times-dollar": "{fixing} × {dollar_fixing}",
    "dollar-over-fixing": "{dollar_fixing} ÷ {fixing}",
    "thirty-day-mean": "The mean of {fixing} over the 30 days before, rounded up to 2 decimals",
    "closing-price": "The last day's closing price",
    "last-hour-mean": "the mean of the values in the 60 minutes up to {closes}",
    "last-hour-weighted": "the weighted average of the spot trades in the 60 minutes up to "
    "{closes}, or else in the 60 up to the last trade",
    "last-ten-minutes-weighted": "the weighted average of the spot trades in the 10 minutes up to "
    "the last",
    "last-day": "on the last day",
    "after-holiday": "after a holiday",
    "after-no-trades": "after a day with no trades",
    "payment": "For the underlying's payments",
    "corporate-event": "For corporate events",
}


def _worded(rule: str, **names: str) -> str:
    return _WORDING[rule].format(**names) if rule in _WORDING else f"`{rule}`"


def _is_on_a_notional(terms: Terms) -> bool:
    return bool(terms["bilateral"]) and terms["bilateral"]["kind"] in ("rate-forward", "swap")


def _move(terms: Terms) -> str:
    if _is_on_a_notional(terms):
        return f"1% a year on {terms['bilateral']['currency']} {terms['size']:,} a contract"
    return f"{terms['currency']} {terms['size']:,} a contract"


def _tick(terms: Terms) -> str:
    if _is_on_a_notional(terms):
        return str(terms["tick"])
    worth = (Decimal(terms["tick"]) * terms["size"]).normalize()
    negative = "; prices may be zero or negative" if terms["may_be_negative"] else ""
    return f"{terms['tick']}, worth {terms['currency']} {worth:,f} a contract{negative}"


def _series(terms: Terms) -> str:
    months = "the nearest month" if terms["months"] == 1 else f"{terms['months']} months"
    return f"{_worded(terms['listing_rule'])}, for {months}"


def _expiry(terms: Terms) -> str:
    weekly = terms["listing_rule"] == "weekly"
    rule = "Its Friday, or the next business day" if weekly else _worded(terms["expiry_rule"])
    return f"{rule} (calendars: {', '.join(terms['calendars'])})" if terms["calendars"] else rule


def _final_price(terms: Terms) -> str:
    fixing = f"`{terms['fixing']}`"
    if terms["offer_fixing"]:
        fixing = f"the mid of {fixing} and `{terms['offer_fixing']}`"
    dollar = f"`{terms['dollar_fixing']}`"
    rule = _worded(terms["final_price_rule"], fixing=fixing, dollar_fixing=dollar)
    spot = terms["spot"]
    return f"{rule}: {_worded(spot['rule'], closes=spot['closes'][:5])}" if spot else rule


def _settlement(terms: Terms) -> str:
    paid = "In pesos"
    if terms["currency"] != "ARS":
        paid = f"In {terms['currency']}, paid in pesos at `{terms['dollar_fixing']}`"
    if delivery := terms["delivery"]:
        bonds = f"{delivery['nominal']:,} of {terms['underlying']}"
        return f"{paid}; then delivery of {bonds} against {terms['currency']}, T+{delivery['days']}"
    return paid


def _margin(terms: Terms) -> str:
    if terms["clearing_mode"] != "guaranteed":
        return f"None at the clearing house: the contract is {terms['clearing_mode']}"
    if terms["may_be_negative"]:
        base = (
            f"the last close without its sign, or of {terms['margin_floor_price']} if that is more"
        )
        return f"{terms['var_percent']}% of {base}"
    return f"{terms['var_percent']}%"


def _band(terms: Terms) -> str:
    if terms["bilateral"]:
        return ""
    width = f"{terms['band_percent'] or terms['var_percent']}% either side of the last close"
    lifted = " or ".join(map(_worded, terms["band_exceptions"]))
    return f"{width}; none {lifted}" if lifted else width


def _limit(terms: Terms) -> str:
    limits = ["The agent's cupo"] * terms["counts_towards_cupo"]
    if terms["position_limit"]:
        limits.append(f"{terms['position_limit']:,} contracts an agent")
    return "; ".join(limits)


def _options(terms: Terms) -> str:
    rules = terms["options"]
    if rules is None:
        return ""
    unless = "unless the holder says no" if rules["contrary_instructions"] else "always"
    return (
        f"{rules['style'].title()}; tick {rules['tick']}; strikes every {rules['strike_step']}; "
        f"exercised at expiry if in the money, {unless}; valued by {rules['model'].title()}"
    )


def _at_close(terms: Terms) -> str:
    limits = terms["at_close"]
    if limits is None:
        return ""
    each = f"{limits['min_quantity']:,} to {limits['max_quantity']:,} contracts an order"
    return f"{each}; {limits['max_per_agent']:,} an agent a day"


_LINES: Final[dict[str, Callable[[Terms], str]]] = {
    "A move of 1": _move,
    "Tick": _tick,
    "Series": _series,
    "Expiry": _expiry,
    "Final price": _final_price,
    "Settlement": _settlement,
    "Adjusted": lambda terms: _worded(terms["adjustment_rule"]) if terms["adjustment_rule"] else "",
    "Margin": _margin,
    "Band": _band,
    "Position limit": _limit,
    "At the close": _at_close,
    "Options": _options,
}


def _as_text(label: str) -> str:
    return "".join(f"\\{each}" if each in "\\`*_[]<>#|" else each for each in label)


def page(products: dict[str, Terms]) -> str:
    lines = [_HEADING]
    for code, terms in products.items():
        lines += [f"## {code}\n", f"| Contract | {_as_text(terms['description'])} |", "|---|---|"]
        lines += [f"| {name} | {text} |" for name, say in _LINES.items() if (text := say(terms))]
        lines.append("")
    return "\n".join(lines)
