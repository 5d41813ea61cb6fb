"""Halts: the operator's (T4), and a spot market's (single stocks §3). Each is lifted on its own."""

from clearing.bilateral.trading.allowance import uncross
from clearing.day import listing
from clearing.day.session import announce_phase
from clearing.spreads.terms import legs_halted
from clearing.state.house import House
from clearing.state.plain import Row
from clearing.state.series import Series
from market import codes
from market.errors import RuedaError


def halt(house: House, arguments: Row) -> None:
    if arguments["symbol"] is None:
        _set_phase(house, arguments["reason"] or "by the operator")
    else:
        listed, kept = _series_of(house, arguments["symbol"]), house.contracts.also_halted
        if (underlying := listed[0].terms["underlying"]) in kept:
            kept[underlying] = sorted({*kept[underlying], *(each.symbol for each in listed)})
        for series in listed:
            _set_status(house, series, halted=True)
    house.raise_barrier()


def resume(house: House, arguments: Row) -> None:
    if arguments["symbol"] is None:
        _set_phase(house, "")
    else:
        listed = _series_of(house, arguments["symbol"])
        if (underlying := listed[0].terms["underlying"]) in house.contracts.halted:
            raise RuedaError(f"{underlying} is halted in its spot market: see `resume-underlying`")
        for series in listed:
            _set_status(house, series, halted=False)
    _match_again(house)


def halt_underlying(house: House, arguments: Row) -> Row:
    underlying, contracts = arguments["underlying"], house.contracts
    listed = _listed_on(house, underlying)
    if underlying not in contracts.halted:
        contracts.halted.append(underlying)
        contracts.also_halted[underlying] = [each.symbol for each in listed if each.halted]
    for series in listed:
        _set_status(house, series, halted=True)
    house.notify("", codes.SPOT_STATUS, f"{underlying} is halted, and so are its derivatives")
    house.raise_barrier()
    return {"underlying": underlying, "status": "halted", "series": len(listed)}


def resume_underlying(house: House, arguments: Row) -> Row:
    underlying, contracts = arguments["underlying"], house.contracts
    if underlying not in contracts.halted:
        raise RuedaError(f"{underlying} is not halted")
    listed = _listed_on(house, underlying)
    contracts.halted.remove(underlying)
    kept = set(contracts.also_halted.pop(underlying, ()))
    for series in listed:
        _set_status(house, series, halted=series.symbol in kept or series.maturity in kept)
    still = [series.symbol for series in listed if series.halted]
    but = ", but for those that the operator has halted" if still else ""
    house.notify("", codes.SPOT_STATUS, f"{underlying} is open, and so are its derivatives{but}")
    _match_again(house)
    return {
        "underlying": underlying,
        "status": "open",
        "series": len(listed),
        "still_halted": still,
    }


def _series_of(house: House, name: str) -> list[Series]:
    """One series, with any options and spreads on it, or all of a product's."""
    named = [each for each in house.series.values() if name in (each.product, *_futures_of(each))]
    return named or [house.series_named(name)]


def _futures_of(series: Series) -> list[str]:
    legs = series.legs
    return [series.maturity] if legs is None else [legs.near.symbol, legs.far.symbol]


def _listed_on(house: House, underlying: str) -> list[Series]:
    if listed := listing.series_on(house, underlying):
        return listed
    known = sorted({each["underlying"] for each in house.config["products"].values()} - {None})
    raise RuedaError(f"nothing is listed on {underlying}; the underlyings are: {', '.join(known)}")


def _set_phase(house: House, why_halted: str) -> None:
    house.day.halt = why_halted
    announce_phase(house)


def _set_status(house: House, series: Series, halted: bool) -> None:
    series.halted = halted or legs_halted(series)
    listing.announce(house, series)


def _match_again(house: House) -> None:
    """Bilateral orders may have been given room meanwhile."""
    if house.bilateral.postings.symbols():
        uncross(house)
