"""A trade becomes a deal between two agents, or two deals by Giro, each with its confirmation."""

from fractions import Fraction
from itertools import pairwise

from clearing.bilateral.listing import kind_of, notional
from clearing.bilateral.state import Deal
from clearing.bilateral.trading import allowance
from clearing.state.amounts import quoted
from clearing.state.house import House
from clearing.state.series import Series
from market import codes
from market.allowances import pair_of
from market.records import DRAWN, Record
from market.units import PRICE_SCALE, money_text, nearest


def drawn(house: House, record: Record) -> None:
    """The matcher has drawn on the allowances for a trade on the screen."""
    _, trade_id, symbol, price, quantity, chain, (buying, selling) = record
    allowances = house.bilateral.allowances
    frees_room = any(allowances.position(*leg, symbol) < 0 for leg in pairwise(chain))
    allowances.follow(record)
    accounts = [buying, *(house.agents[hub].own_account for hub in chain[1:-1]), selling]
    _open(house, str(trade_id), house.series[symbol], price, quantity, chain, accounts)
    if frees_room:
        allowance.uncross(house)


def book_by_hand(
    house: House, trade_id: str, series: Series, price: int, quantity: int, accounts: list[str]
) -> None:
    """`accounts` are the buyer's and the seller's."""
    chain = [house.accounts[name].agent.name for name in accounts]
    allowance.announce(house, [DRAWN, 0, series.symbol, price, quantity, chain, accounts])
    _open(house, trade_id, series, price, quantity, chain, accounts)
    allowance.uncross(house)


def _open(
    house: House,
    trade_id: str,
    series: Series,
    price: int,
    quantity: int,
    chain: list[str],
    accounts: list[str],
) -> None:
    state = house.bilateral
    for at, (buyer, seller) in enumerate(pairwise(chain)):
        deal = Deal(
            id=trade_id if len(chain) == 2 else f"{trade_id}-{at + 1}",
            trade_id=trade_id,
            date=house.day.date,
            symbol=series.symbol,
            quantity=quantity,
            price=price,
            buyer=buyer,
            seller=seller,
            buying_account=accounts[at],
            selling_account=accounts[at + 1],
            dollar_fixing=state.agreements[pair_of(buyer, seller)]["dollar_fixing"],
            mark=0 if kind_of(series) == "swap" else price,
            paid_to=house.day.date,
        )
        state.deals[deal["id"]] = deal
        _count_volume(house, deal, 1)
        _confirm(house, deal, "confirmed")


def stands_whole(house: House, trade_id: str) -> bool:
    """False once a termination has ended it, or one of its legs."""
    open_ids = house.bilateral.deals.keys()
    return trade_id in open_ids or open_ids >= {f"{trade_id}-1", f"{trade_id}-2"}


def void(house: House, trade_id: str) -> None:
    """One of today's. The caller moves the accounts' positions back."""
    for deal in [each for each in house.bilateral.deals.values() if each["trade_id"] == trade_id]:
        remove(house, deal)
        _count_volume(house, deal, -1)
        _confirm(house, deal, "voided")
    allowance.uncross(house)


def remove(house: House, deal: Deal) -> None:
    """Give back the room that it took."""
    del house.bilateral.deals[deal["id"]]
    house.bilateral.endings.pop(deal["id"], None)
    chain = [deal["buyer"], deal["seller"]]
    allowance.announce(house, [DRAWN, 0, deal["symbol"], 0, -deal["quantity"], chain, []])


def _count_volume(house: House, deal: Deal, sign: int) -> None:
    series = house.series[deal["symbol"]]
    month = house.bilateral.volumes.setdefault(deal["date"][:7], {})
    volumes = month.setdefault(series.product, {})
    pesos = deal["quantity"] * notional(house, series, series.reference_price) // 100
    for agent in (deal["buyer"], deal["seller"]):
        volumes[agent] = volumes.get(agent, 0) + sign * pesos


def _amount(house: House, deal: Deal) -> tuple[str, int]:
    """The amount at maturity, in hundredths: a forward's price in all, or else the notional."""
    series = house.series[deal["symbol"]]
    if kind_of(series) in ("rate-forward", "swap"):
        return series.terms["bilateral"]["currency"], deal["quantity"] * series.size * 100
    return "ARS", nearest(
        Fraction(deal["quantity"] * series.size * deal["price"] * 100, PRICE_SCALE)
    )


def _confirm(house: House, deal: Deal, status: str) -> None:
    """B9: the ten items of art. 22, to each side and to the BCRA."""
    series, buyer, seller = house.series[deal["symbol"]], deal["buyer"], deal["seller"]
    currency, amount = _amount(house, deal)
    sides = (("buy", buyer, seller), ("sell", seller, buyer))
    secured = any(allowance.terms_of(house, *side[1:])["kind"] != "none" for side in sides)
    hub = allowance.central_bank(house)
    for side, agent, counterparty in sides:
        row = {
            "sequence": deal["id"],
            "side": side,
            "time": house.now,
            "maturity": series.expiry,
            "counterparty": counterparty,
            "symbol": series.symbol,
            "quantity": deal["quantity"],
            "price": quoted(deal["price"], series.tick),
            "amount": money_text(amount),
            "currency": currency,
            "collateral": "with" if secured else "without",
            "status": status,
        }
        house.file("confirmation", agent, row)
        text = " ".join(f"{name}={value}" for name, value in {"agent": agent, **row}.items())
        house.notify(agent, codes.CONFIRMATION, text)
        if hub not in ("", buyer, seller):
            house.notify(hub, codes.CONFIRMATION, text)


def net_forwards(house: House) -> None:
    """Once all stand at one price, those between the same two accounts become one."""
    state = house.bilateral
    first: dict[tuple[str, str, str | None], Deal] = {}
    for deal in list(state.deals.values()):
        if kind_of(house.series[deal["symbol"]]) == "swap":
            continue
        accounts = pair_of(deal["buying_account"], deal["selling_account"])
        key = (deal["symbol"], accounts, deal["dollar_fixing"])
        kept = first.setdefault(key, deal)
        if kept is deal:
            continue
        opposed = kept["buying_account"] != deal["buying_account"]
        if opposed and deal["quantity"] > kept["quantity"]:
            first[key], kept, deal = deal, deal, kept
        kept["quantity"] += -deal["quantity"] if opposed else deal["quantity"]
        del state.deals[deal["id"]]
        if kept["quantity"] == 0:
            del state.deals[kept["id"]], first[key]
