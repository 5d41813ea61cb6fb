"""A day's trades in a future's spot market, averaged into its fixing."""

from datetime import date, datetime, time
from fractions import Fraction

from clearing.commands.prices import set_fixing
from clearing.contracts.spot import SPOT_RULES, Print, clock_text
from clearing.state.house import House
from clearing.state.plain import Row
from market.errors import RuedaError
from market.units import PRICE_SCALE, nearest, price_text


def import_spot(house: House, arguments: Row) -> Row:
    """The average is stored as that day's fixing. The log keeps the rows that it came from."""
    name, day = arguments["name"], arguments["date"]
    averaged = {each["fixing"]: each for each in house.config["products"].values() if each["spot"]}
    if name not in averaged:
        raise RuedaError(f"{name} is not worked out from spot; these are: {', '.join(averaged)}")
    terms = averaged[name]["spot"]
    closes = time.fromisoformat(arguments["closes"] or terms["closes"])
    closes_ms = ((closes.hour * 60 + closes.minute) * 60 + closes.second) * 1000
    shift_ms = _shift_ms(house, date.fromisoformat(day), closes, arguments["utc_offset_s"])
    prints = [
        Print(time_ms + shift_ms, Fraction(price), None if quantity is None else Fraction(quantity))
        for time_ms, price, quantity in arguments["rows"]
    ]
    average = SPOT_RULES[terms["rule"]](prints, closes_ms)
    value = price_text(nearest(average.value * PRICE_SCALE))
    return set_fixing(house, {**arguments, "value": value}) | {
        "rule": terms["rule"],
        "from": clock_text(average.start_ms),
        "to": clock_text(average.end_ms),
        "read": len(prints),
        "averaged": average.prints,
    }


def _shift_ms(house: House, day: date, closes: time, utc_offset_s: int | None) -> int:
    """From the file's time zone to the market's."""
    if utc_offset_s is None:
        return 0
    local = house.local_time
    return (local.offset_s(local.to_unix(datetime.combine(day, closes))) - utc_offset_s) * 1000
