"""A market with every kind of product, and what lets its days go by."""

import functools
import re

from market.config import MarketData
from support.floor import sandbox
from support.floors.equities import equities_config


@functools.cache
def whole_config():
    """The sandbox and the sample equities market together."""
    both, equities = sandbox(), equities_config()
    both["equities"] = equities["equities"]
    both["calendars"] |= equities["calendars"]
    lodged = {key: both["agents"]["ALFA"][key] for key in ("initial_guarantee", "fund_2")}
    both["agents"] |= {name: agent | lodged for name, agent in equities["agents"].items()}
    return MarketData.model_validate(both).plain()


def supplies(house, figure):
    """The verbs, with their arguments, that give a held settlement what it lacks."""
    missing = " ".join(house.day.missing)
    fixings = re.findall(r"the (\S+) fixing of ([-0-9]+)", missing)
    symbols = re.findall(r"a closing price for (\S+)", missing)
    return [
        *(("fixing", {"name": name, "date": date, "value": figure}) for name, date in fixings),
        *(("set-price", {"symbol": symbol, "price": figure}) for symbol in symbols),
    ]
