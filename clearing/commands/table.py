"""Every command, by its verb."""

from collections.abc import Callable
from typing import Any, Final, NamedTuple

from clearing import reports
from clearing.bilateral.money import collateral, termination
from clearing.bilateral.trading import agreements
from clearing.commands import (
    access,
    at_close,
    bilateral,
    clock,
    configure,
    halts,
    limits,
    money,
    options,
    prices,
    spot,
    trading,
)
from clearing.contracts import adjustments, delivery
from clearing.default import procedure
from clearing.equities import imports
from clearing.equities.trades import custody, legs, registration
from clearing.state.house import House
from clearing.state.plain import Row


class Handler(NamedTuple):
    start: Callable[[House, Row], Any]
    finish: Callable[[House, Row], Row] | None = None
    """Adds to the outcome, once any barrier is reached and the day's steps have caught up."""


def _agent(house: House, arguments: Row) -> Row:
    return reports.agent_summary(house, house.agents[arguments["agent"]])


def _market(house: House, _: Row) -> Row:
    return reports.market_status(house)


def _settlement(house: House, _: Row) -> Row:
    return reports.settlement_status(house)


COMMANDS: Final = {
    "apply": Handler(configure.apply),
    "add-holiday": Handler(configure.add_holiday),
    "remove-holiday": Handler(configure.remove_holiday),
    "clock": Handler(clock.move, _market),
    "close": Handler(clock.close, _market),
    "open": Handler(clock.open_next, clock.confirm_open),
    "halt": Handler(halts.halt, _market),
    "resume": Handler(halts.resume, _market),
    "cancel": Handler(trading.cancel),
    "void-trade": Handler(trading.void_trade),
    "enter-at-close": Handler(at_close.enter),
    "register-at-close": Handler(at_close.register),
    "set-price": Handler(prices.set_price, _settlement),
    "fixing": Handler(prices.set_fixing, _settlement),
    "import-fixings": Handler(prices.import_fixings, _settlement),
    "import-spot": Handler(spot.import_spot, _settlement),
    "halt-underlying": Handler(halts.halt_underlying),
    "resume-underlying": Handler(halts.resume_underlying),
    "warrant-payment": Handler(adjustments.announce_payment),
    "corporate-event": Handler(adjustments.announce_corporate_event),
    "cancel-adjustment": Handler(adjustments.cancel),
    "deliver": Handler(delivery.take_securities),
    "pay-delivery": Handler(delivery.take_cash),
    "fail-delivery": Handler(delivery.fail),
    "set-asset-price": Handler(prices.set_asset_price),
    "exercise": Handler(options.exercise_now),
    "do-not-exercise": Handler(options.do_not_exercise),
    "set-volatility": Handler(options.set_volatility),
    "deposit": Handler(money.deposit),
    "withdraw": Handler(money.withdraw),
    "pay": Handler(money.pay, _agent),
    "fund-market": Handler(money.fund_market),
    "block": Handler(limits.block, _agent),
    "unblock": Handler(limits.unblock, _agent),
    "call": Handler(limits.call, _agent),
    "release-call": Handler(limits.release_call, _agent),
    "call-margin": Handler(limits.call_margin, _agent),
    "call-refill": Handler(limits.call_refill),
    "set-segment": Handler(limits.set_segment, _agent),
    "grant-cupo": Handler(limits.grant_cupo, _agent),
    "end-cupo": Handler(limits.end_cupo, _agent),
    "leave": Handler(limits.leave, _agent),
    "rejoin": Handler(limits.rejoin, _agent),
    "close-out": Handler(procedure.begin_close_out, procedure.finish_close_out),
    "default": Handler(procedure.declare, procedure.work_through),
    "import-equity-assets": Handler(imports.import_assets),
    "import-equity-credits": Handler(imports.import_credits),
    "import-equity-curve": Handler(imports.import_curve),
    "import-equity-prices": Handler(imports.import_prices),
    "import-equity-trades": Handler(registration.import_trades),
    "set-equity-price": Handler(imports.set_price),
    "settle-equity": Handler(legs.confirm),
    "annul-equity": Handler(legs.annul),
    "release-equity": Handler(legs.release),
    "declare-dividend": Handler(legs.declare_dividend),
    "create-package": Handler(custody.create),
    "move-package": Handler(custody.move),
    "add-agreement": Handler(agreements.register, bilateral.agreement_row),
    "change-agreement": Handler(agreements.change, bilateral.agreement_row),
    "suspend-agreement": Handler(agreements.suspend, bilateral.agreement_row),
    "resume-agreement": Handler(agreements.resume, bilateral.agreement_row),
    "end-agreement": Handler(agreements.end, bilateral.agreement_row),
    "set-giro": Handler(agreements.set_giro, bilateral.member_row),
    "set-liquidador": Handler(agreements.set_liquidador, bilateral.member_row),
    "pledge": Handler(collateral.pledge, bilateral.exposure_row),
    "release-pledge": Handler(collateral.begin_release, bilateral.finish_release),
    "bilateral-default": Handler(termination.declare, termination.after_declaring),
    "reinstate": Handler(termination.reinstate, bilateral.member_row),
    "terminate": Handler(termination.begin_termination, termination.finish_termination),
    "end-swap": Handler(termination.end_swap),
    "reset-session": Handler(access.reset_session),
    "set-password": Handler(access.set_password),
    "disable-session": Handler(access.disable_session),
    "enable-session": Handler(access.enable_session),
    "add-token": Handler(access.add_token),
    "revoke-token": Handler(access.revoke_token),
}
