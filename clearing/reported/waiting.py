"""The reports that await an answer, and how they end."""

from clearing.state.house import House
from clearing.state.plain import Row
from market import codes
from market.records import REPORTED, Record


def announce(house: House, report: Row, status: str, text: str, request: Record | None) -> None:
    house.out.append([REPORTED, status, text, report, request])


def end(house: House, report_id: str, status: str, text: str, request: Record | None) -> None:
    announce(house, house.off_screen.reports.pop(report_id), status, text, request)


def lapse_reports(house: House) -> None:
    """At the close, and at the settlement for those made since."""
    for report_id in list(house.off_screen.reports):
        end(house, report_id, "lapsed", f"{codes.EXPIRED} it was not confirmed in time", None)
