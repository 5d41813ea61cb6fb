"""The segment's part in the market's opening and in its daily settlement."""

from typing import Final

from clearing.day.hours import today_of
from clearing.equities import exposure, limits, reports
from clearing.equities.review import review_segment
from clearing.equities.trades import deliveries, legs
from clearing.state.house import House

STATEMENT_LINE: Final = "equity-account"


def open_day(house: House) -> None:
    if house.config.get("equities") is None:
        return
    segment = house.equities
    exposure.load_terms(house)
    if exposure.calendar(house).is_business_day(today_of(house)):
        # What was called is judged on the figures called, before today's move them.
        for member in limits.members(house):
            if exposure.total_of(house, member).margin_short:
                segment.saved.unpaid.setdefault(member, house.day.date)
        _forget(house)
        legs.release_maturing_repos(house)
        for account in sorted(segment.positions):
            deliveries.release_automatically(house, account)
    review_segment(house)


def _forget(house: House) -> None:
    saved, today = house.equities.saved, house.day.date
    saved.finished = {name: each for name, each in saved.finished.items() if each[0] > today}
    saved.packages = {
        name: package
        for name, package in saved.packages.items()
        if any(trade in saved.trades for trade in package["trades"])
    }
    due = {
        name for each in house.equities.positions for name in deliveries.deliveries_due(house, each)
    }
    saved.released = {name: shares for name, shares in saved.released.items() if name in due}


def file_statements(house: House) -> None:
    for account in sorted(house.equities.exposures):
        member, own = house.equities.exposures[account]
        if any(own) or account in house.equities.positions:
            house.file(STATEMENT_LINE, member, reports.account_summary(house, account))
