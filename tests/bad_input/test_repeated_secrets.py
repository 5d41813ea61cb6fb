"""A command that makes or hashes a secret may be repeated with its id, like any other."""

import pytest

from clearing.desk import Desk
from market.errors import RuedaError
from market.passwords import hash_token, verify_password
from support.floor import Floor


def password_hash(floor):
    return floor.house.sessions["ALFA"].settings["password_hash"]


def test_the_same_password_succeeds_again_and_another_is_refused():
    floor = Floor()
    first = floor.do("set-password", command_id="a", session="ALFA", password="one")
    hashed = password_hash(floor)
    assert floor.do("set-password", command_id="a", session="ALFA", password="one") == first
    with pytest.raises(RuedaError, match="another password is in force"):
        floor.do("set-password", command_id="a", session="ALFA", password="two")
    with pytest.raises(RuedaError, match="was used for another command"):
        floor.do("set-password", command_id="a", session="BETA", password="one")
    assert password_hash(floor) == hashed


def test_a_repeat_shows_no_secret_that_does_not_work():
    floor = Floor()
    password = floor.do("set-password", command_id="a", session="ALFA")["password"]
    token = floor.do("add-token", command_id="b", name="night")["token"]
    floor.restart()
    again = floor.do("set-password", command_id="a", session="ALFA")
    assert again["password"] is None and "took effect before" in again["message"]
    again = floor.do("add-token", command_id="b", name="night")
    assert again["token"] is None and "revoke it" in again["message"]
    assert verify_password(password, password_hash(floor))
    assert floor.clearing.tokens["night"]["hash"] == hash_token(token)


def test_a_repeat_joins_the_command_that_is_still_waiting():
    desk = Desk(lambda: None)
    for hashed in ("one", "two"):
        desk.submit("a", "ana", "", "add-token", {"name": "night", "token_hash": hashed}, print)
    assert len(desk.take()) == 1
