"""`apply`, which founds the market and later changes it, and corrections to the calendar."""

from datetime import date

from clearing.bilateral.money.collateral import postpone_calls
from clearing.bilateral.trading import agreements
from clearing.commands import changes, membership, overrides, safe_change
from clearing.contracts.delivery import postpone_deliveries
from clearing.day import listing
from clearing.day.schedule import STEPS, time_of, working_day
from clearing.day.session import announce_phase
from clearing.equities import setup as equities
from clearing.equities.review import review_segment
from clearing.equities.trades.legs import postpone_trades
from clearing.options.listing import list_standing
from clearing.risk.collateral import revalue
from clearing.risk.status import review_all
from clearing.spreads.listing import list_spreads
from clearing.state import ledger
from clearing.state.amounts import centavos
from clearing.state.house import House
from clearing.state.plain import Row
from market.calendar import FIRST_YEAR, LAST_YEAR, LocalTime, is_weekend
from market.errors import RuedaError
from market.records import VENUE


def apply(house: House, arguments: Row) -> Row:
    old, new = house.config, arguments["config"]
    if not old:
        _found(house, new, arguments.get("date"), arguments.get("time_s") or house.day.unix_s)
        return {"changed": ["the market is new"], "kept": []}
    safe_change.check_safe(house, new)
    if new != old:
        overrides.drop_changed(house, new)
        house.config = new
        load_settings(house)
        if new["market"]["comp_id"] != old["market"]["comp_id"]:
            _announce_venue(house)
        _take_up(house)
    return {"changed": changes.summary(old, new), "kept": overrides.kept(house)}


def load_settings(house: House) -> None:
    house.local_time = LocalTime(house.config["utc_offsets"])
    house.max_open_orders = house.config["limits"]["max_open_orders"]
    listing.load_calendars(house)


def _found(house: House, config: Row, first_day: str | None, time_s: int) -> None:
    market = config["market"]
    now = LocalTime(config["utc_offsets"]).from_unix(time_s)
    if first_day and not market["sandbox"]:
        raise RuedaError("only a sandbox can start on a chosen date")
    today = date.fromisoformat(first_day) if first_day else now.date()
    if not FIRST_YEAR <= today.year <= LAST_YEAR:
        raise RuedaError(f"the calendars cover {FIRST_YEAR} to {LAST_YEAR}, and not {today}")

    house.config = config
    load_settings(house)
    house.day.unix_s = max(house.day.unix_s, time_s)
    too_late = not market["sandbox"] and now.time().isoformat() >= market["closes"]
    today = house.calendar().after(today) if too_late else house.calendar().on_or_after(today)
    house.day.date = today.isoformat()
    opening = time_of(house, STEPS[0], today)
    house.now = opening if market["sandbox"] else now.isoformat()
    _announce_venue(house)
    if house.now < opening:
        announce_phase(house)
    for name, key in ((ledger.GUARANTEE_FUND, "guarantee_fund"), (ledger.EQUITY, "equity")):
        house.post("opening balance", "", ledger.BANK, name, centavos(market[key]))
    _take_up(house)


def _announce_venue(house: House) -> None:
    market = house.config["market"]
    house.out.append([VENUE, {key: market[key] for key in ("comp_id", "sandbox", "timezone")}])


def _take_up(house: House) -> None:
    listed = house.series.values()
    listing.delist(house, [each for each in listed if safe_change.is_dropped(each, house.config)])
    listing.derive_all(house)
    _follow_calendars(house)
    listing.list_series(house, working_day(house))
    list_standing(house)
    list_spreads(house)
    membership.update(house)
    equities.take_up(house)
    for agent in house.agents.values():
        agent.recount()
    for account in house.accounts.values():
        revalue(house, account)
    listing.refresh(house)
    agreements.take_up(house)
    review_all(house)


def _follow_calendars(house: House) -> None:
    """What falls due on a day that is now closed moves on. An equities call does when reviewed."""
    listing.move_expiries(house)
    postpone_deliveries(house)
    postpone_calls(house)
    postpone_trades(house)


def add_holiday(house: House, arguments: Row) -> Row:
    return _set_holiday(house, arguments, closed=True)


def remove_holiday(house: House, arguments: Row) -> Row:
    return _set_holiday(house, arguments, closed=False)


def _set_holiday(house: House, arguments: Row, closed: bool) -> Row:
    name, day = arguments["calendar"] or house.config["market"]["calendar"], arguments["date"]
    if name not in house.calendars:
        raise RuedaError(f"there is no calendar {name}; there are: {', '.join(house.calendars)}")
    if day < house.now[:10] or (day <= house.day.date and house.day.steps_done):
        raise RuedaError(f"{day} is not in the future; `halt` stops trading today")
    if is_weekend(date.fromisoformat(day)):
        raise RuedaError(f"{day} is on a weekend, when the market is always closed")
    expiries = {symbol: series.expiry for symbol, series in house.series.items()}
    house.overrides.holidays.setdefault(name, {})[day] = closed
    listing.load_calendars(house)
    _follow_calendars(house)
    listing.refresh(house)
    review_segment(house)
    moved = [
        f"{symbol} now expires on {series.expiry}"
        for symbol, series in house.series.items()
        if series.expiry != expiries[symbol]
    ]
    return {"calendar": name, "date": day, "closed": closed, "moved": moved}
