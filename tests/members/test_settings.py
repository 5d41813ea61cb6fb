"""The specification's settings, and the dictionaries that `rueda` writes, in members' engines."""

import contextlib
import re
from pathlib import Path

from support.engines.member import Member
from support.engines.stock import ENGINES
from support.markets import rueda

SPECIFICATION = (Path(__file__).parents[2] / "docs" / "fix.md").read_text()


def test_the_settings_shown_work_in_both_engines(market, tmp_path):
    whole, other_session = re.findall(r"```ini\n(.*?)```", SPECIFICATION, re.S)
    whole = whole.replace("9876", str(market.fix_port))
    texts = {"FIX.4.4": whole, "FIXT.1.1": whole.partition("[SESSION]")[0] + other_session}
    rueda("dictionaries", tmp_path / "dictionaries")
    names = iter(["ALFA", "BETA", "GAMMA", "DELTA"])
    with contextlib.ExitStack() as stack:
        members = []
        for engine in ENGINES.values():
            for version, text in texts.items():
                name = next(names)
                folder, text = tmp_path / name, text.replace("ALFA", name)
                folder.mkdir()
                (folder / "dictionaries").symlink_to(tmp_path / "dictionaries")
                member = Member(folder, market.fix_port, name, version, engine, settings_text=text)
                members.append(stack.enter_context(member))
        for member in members:
            member.log_on().order("first", 1, 1, "1400")
            member.hears("35=8|11=first|150=0")


def test_an_engines_own_dictionary_is_not_written_over_unasked(tmp_path):
    own = tmp_path / "FIXT11.xml"
    own.write_text("mine")
    refused = rueda("dictionaries", tmp_path, check=False)
    assert refused.returncode != 0
    assert f"{own} already exists" in refused.stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
    rueda("dictionaries", tmp_path, "--replace")
    assert 'name="Logon"' in own.read_text()
