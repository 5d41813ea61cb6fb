"""Who may come in: FIX sessions, and operators' tokens."""

from typing import Final

from clearing.state.house import House
from clearing.state.members import Session
from clearing.state.plain import Row
from market.errors import RuedaError
from market.records import RESET, SESSION

MAX_TOKENS: Final = 2000


def update_session(house: House, session: Session) -> None:
    """Take up its settings, and announce them if they have changed."""
    configured = house.config["agents"][session.agent.name]["sessions"][session.name]
    changed = house.overrides.sessions.get(session.name, {})
    settings = {**configured, **changed, "agent": session.agent.name}
    if settings != session.settings:
        session.settings = settings
        session.may_trade = settings["enabled"] and not settings["drop_copy"]
        house.out.append([SESSION, session.name, settings])


def _override(house: House, name: str, key: str, value: object) -> Row:
    session = house.session_named(name)
    house.overrides.sessions.setdefault(name, {})[key] = value
    update_session(house, session)
    return {"session": name, "agent": session.agent.name, "enabled": session.settings["enabled"]}


def set_password(house: House, arguments: Row) -> Row:
    return _override(house, arguments["session"], "password_hash", arguments["password_hash"])


def disable_session(house: House, arguments: Row) -> Row:
    return _override(house, arguments["session"], "enabled", False)


def enable_session(house: House, arguments: Row) -> Row:
    return _override(house, arguments["session"], "enabled", True)


def reset_session(house: House, arguments: Row) -> Row:
    session = house.session_named(arguments["session"])
    house.out.append([RESET, session.name])
    return {"session": session.name, "next_in": 1, "next_out": 1}


def tokens_of(config: Row, overrides: dict[str, Row | None]) -> dict[str, Row]:
    configured: dict[str, Row | None] = {
        name: {"hash": operator["token_hash"], "role": operator["role"]}
        for name, operator in config.get("operators", {}).items()
    }
    return {name: token for name, token in (configured | overrides).items() if token is not None}


def tokens_in_force(house: House) -> dict[str, Row]:
    return tokens_of(house.config, house.overrides.tokens)


def has_operator(tokens: dict[str, Row]) -> bool:
    return any(token["role"] == "operator" for token in tokens.values())


def add_token(house: House, arguments: Row) -> Row:
    name, tokens = arguments["name"], tokens_in_force(house)
    if name in tokens:
        raise RuedaError(f"there is already a token named {name}: revoke it first")
    if len(tokens) >= MAX_TOKENS:
        raise RuedaError(f"there are {MAX_TOKENS:,} tokens already")
    house.overrides.tokens[name] = {"hash": arguments["token_hash"], "role": arguments["role"]}
    return {"name": name, "role": arguments["role"]}


def revoke_token(house: House, arguments: Row) -> Row:
    name, tokens = arguments["name"], tokens_in_force(house)
    if tokens.pop(name, None) is None:
        raise RuedaError(f"there is no token named {name}")
    if not has_operator(tokens):
        raise RuedaError(f"{name} is the last operator's token: add another first")
    if name in house.config["operators"]:
        house.overrides.tokens[name] = None
    else:
        del house.overrides.tokens[name]
    return {"name": name, "revoked": True}
