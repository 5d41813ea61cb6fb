"""What verbs have changed of the configuration, when the files are applied again."""

from typing import Any

from clearing.commands.changes import CHANGES_SHOWN
from clearing.commands.membership import owners_in
from clearing.state.house import House
from clearing.state.plain import Row


def _at(config: Row, *keys: str) -> Any:
    value: Any = config
    for key in keys:
        value = value.get(key) if value is not None else None
    return value


def _same(house: House, new: Row, *keys: str) -> bool:
    return bool(_at(house.config, *keys) == _at(new, *keys))


def tokens_kept(house: House, new: Row) -> dict[str, Row | None]:
    return {
        name: token
        for name, token in house.overrides.tokens.items()
        if _same(house, new, "operators", name, "token_hash")
    }


def drop_changed(house: House, new: Row) -> None:
    """Where the files have changed what a verb had changed, the files are the later word."""
    overrides = house.overrides
    overrides.tokens = tokens_kept(house, new)
    overrides.asset_prices = {
        asset: price
        for asset, price in overrides.asset_prices.items()
        if _same(house, new, "assets", asset, "price")
    }
    for name, settings in list(overrides.sessions.items()):
        keys = ("agents", house.sessions[name].agent.name, "sessions", name)
        same = {key: value for key, value in settings.items() if _same(house, new, *keys, key)}
        overrides.sessions[name] = same
        if not same:
            del overrides.sessions[name]
    overrides.holidays = {
        name: {
            day: closed
            for day, closed in days.items()
            if (day in house.config["calendars"][name]) == (day in new["calendars"][name])
        }
        for name, days in overrides.holidays.items()
        if name in new["calendars"]
    }
    for name, agent in house.agents.items():
        if not _same(house, new, "agents", name, "segment"):
            agent.standing.segment = None


def kept(house: House) -> list[str]:
    """What is in force although the files do not say so."""
    overrides, configured = house.overrides, owners_in(house.config, "accounts")
    lines = [f"session {name}: {key}" for name, keys in overrides.sessions.items() for key in keys]
    lines += [
        f"token {name}: {'added' if t else 'revoked'}" for name, t in overrides.tokens.items()
    ]
    lines += [f"asset {asset}: price {price}" for asset, price in overrides.asset_prices.items()]
    for name, days in overrides.holidays.items():
        lines += [f"calendar {name}: {day} {'closed' if days[day] else 'open'}" for day in days]
    for name, agent in house.agents.items():
        if agent.standing.segment:
            lines.append(f"agent {name}: segment {agent.standing.segment}")
        lines += [
            f"account {key}: with {name}" for key in agent.accounts if configured[key] != name
        ]
    return lines[:CHANGES_SHOWN]
