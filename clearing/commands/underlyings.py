"""What happens in a future's spot market: the day's trades, and a halt."""

from datetime import date, datetime, time
from fractions import Fraction

from clearing.commands.prices import set_fixing
from clearing.contracts.spot import SPOT_RULES, Print, clock_text
from clearing.day import listing
from clearing.state.house import House
from clearing.state.plain import Row
from clearing.state.series import Series
from market import codes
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


def _listed_on(house: House, underlying: str) -> list[Series]:
    if listed := listing.series_on(house, underlying):
        return listed
    known = sorted({each["underlying"] for each in house.config["products"].values()} - {None})
    raise RuedaError(f"nothing is listed on {underlying}; the underlyings are: {', '.join(known)}")


def halt(house: House, arguments: Row) -> Row:
    """Single stocks §3."""
    outcome = _set_halt(house, arguments["underlying"], halted=True)
    house.raise_barrier()
    return outcome


def resume(house: House, arguments: Row) -> Row:
    if arguments["underlying"] not in house.contracts.halted:
        raise RuedaError(f"{arguments['underlying']} is not halted")
    return _set_halt(house, arguments["underlying"], halted=False)


def _set_halt(house: House, underlying: str, halted: bool) -> Row:
    listed = _listed_on(house, underlying)
    others = [each for each in house.contracts.halted if each != underlying]
    house.contracts.halted = others + [underlying] * halted
    for series in listed:
        series.halted = halted
        listing.announce(house, series)
    status = "halted" if halted else "open"
    house.notify("", codes.SPOT_STATUS, f"{underlying} is {status}, and so are its derivatives")
    return {"underlying": underlying, "status": status, "series": len(listed)}
