"""FIX bytes through the gateway, clearing and the matcher. Nothing that they take may raise.

An input is lines of `SESSION TYPE tag=value|...`, to which the header, length and checksum are
added. The type `raw` sends the rest as it is, and `ops` gives a verb that takes no arguments.
A market serves many inputs, so that orders meet. A failure writes them all to one file, which
`play` takes.
"""

import collections
import json
import random
import re
from pathlib import Path

import orjson

from bad_input.whole_market import supplies, whole_config
from clearing.core import Clearing
from clearing.verbs import VERBS
from gateway.fix import table
from gateway.fix.dictionary import DICTIONARIES
from market import records
from market.units import price_text
from matcher.core import Matcher
from support.gateway_rig import FIX44, FIXT, Rig, stamp

FOLDER = Path()
_INPUTS_FOR_A_MARKET = 1500
_SESSIONS = {"ALFA": FIX44, "OMEGA": FIXT, "DELTA": FIX44, "BOLSA": FIXT, "ANDES": FIX44}
_ORDER = "11=<ID>|1=<ME>|55=DLR/MAR26|54={}|38=10|40=2|44=<PRICE>|60=<NOW>"
_SIDES = "552=2|54=1|37=N|1=<ME>|54=2|37=N|453=1|448=OMEGA|447=D|452=1"
_REPORT = "571=<ID>|487=0|856={}|570=N|55=DLR/MAR26|32=5000|31=<PRICE>|75=20260302|60=<NOW>"
_BLOCK = f"{_REPORT.format(0)}|828=1|{_SIDES}"
_ACCEPTANCE = f"{_REPORT.format(2)}|572=<REPORT>|552=1|54=2|37=N|1=<ME>"
_LOAN = (
    "571=<ID>|570=N|55=ISA|167=SECLOAN|32=1000|31=2000|75=20260302|60=<NOW>|64=20260320|"
    "552=2|54=1|37=b|1=ANDES-C1|920=7000.50|54=2|37=s|1=CARIBE"
)
_QUOTE = "55=DLR/ABR26|132=1399|133=1401|134=5|135=5"
_OPTION = "DLR/MAR26 1400 C"
EXAMPLES = [
    ("0", "112=a"),
    ("1", "112=a"),
    ("2", "7=1|16=2"),
    ("3", "45=1|371=1|373=1|58=no"),
    ("4", "123=Y|36=99999"),
    ("5", "58=bye"),
    ("A", "98=0|108=30|141=Y|553=<ME>|554=sandbox<VERSION>"),
    ("j", "45=1|372=8|380=0"),
    ("D", _ORDER.format(1)),
    ("D", _ORDER.format(2)),
    ("D", _ORDER.format(1) + "|59=6|432=20260310|111=2|18=o"),
    ("D", _ORDER.format(2).replace("40=2", "40=4|99=<PRICE>")),
    ("D", _ORDER.format(1).replace("40=2|44=<PRICE>", "40=K")),
    ("D", _ORDER.format(2).replace("40=2|44=<PRICE>", "40=1|59=7")),
    ("D", _ORDER.format(1).replace("DLR/MAR26", _OPTION)),
    ("G", "37=<ORDER>|" + _ORDER.format(1).replace("38=10", "38=12")),
    ("G", "41=<USED>|11=<ID>|38=4"),
    ("F", "41=<USED>|11=<ID>|55=DLR/MAR26|54=1|60=<NOW>"),
    ("H", "37=<ORDER>|11=<USED>|790=a|55=DLR/MAR26|54=1"),
    ("AF", "584=<ID>|585=1|55=DLR/MAR26"),
    ("q", "11=<ID>|530=1|55=DLR/MAR26|54=1|60=<NOW>"),
    ("S", f"117=<ID>|{_QUOTE}"),
    ("i", f"117=<ID>|293=1|296=1|302=a|304=1|295=1|299=b|{_QUOTE}"),
    ("Z", "117=<ID>|298=1|295=1|55=DLR/ABR26"),
    ("V", "262=<ID>|263=1|264=5|265=1|267=3|269=0|269=1|269=2|146=1|55=DLR/MAR26"),
    ("x", "320=<ID>|559=0|55=DLR/MAR26"),
    ("e", "324=<ID>|55=DLR/MAR26|263=1"),
    ("g", "335=<ID>|263=1"),
    ("AD", "568=<ID>|569=1|263=1|55=DLR/MAR26|580=1|75=20260302"),
    ("AE", _BLOCK),
    ("AE", _BLOCK.replace("828=1", "828=10")),
    ("AE", _LOAN),
    ("AE", _ACCEPTANCE),
    ("AN", "710=<ID>|724=0|1=<ME>|581=1|715=20260302|60=<NOW>"),
    ("BB", "909=<ID>|1=<ME>"),
    ("AL", f"710=<ID>|709=1|712=1|1=<ME>|55={_OPTION}|702=1|703=EX|704=1"),
]
_NUMBERS = [
    *("0", "1", "2", "7", "10", "-1", "-0", "0.0", ".5", "1.", "0.0001", "0.00001", "1400", "5000"),
    *("999999999", "1000000000", "-1000000000", "1000000001", "0" * 20 + "1", "<PRICE>"),
    *(str(2**bits + step) for bits in (31, 62, 63, 64) for step in (-1, 0)),
]
_DATES = ["20260302", "20260304", "20260331", "20260230", "00000000", "00010101", "99991231"]
_WORDS = ["<ID>", "<USED>", "<ORDER>", "<REPORT>", "<ME>", "<ME>-C1", "OMEGA", "[N/A]", "²", " "]
_ODD_SYMBOLS = [
    *(f"DLR/MAR26 {strike} P" for strike in ("0", "-5", "1e9", "1000000000", "9" * 30, "1400")),
    *(_OPTION, "DLR/MAR26/MAR26", "DLR/ABR26/MAR26", "DLR/MAR26/MAY26", "DLR", "DLR/MAR99"),
]
_VERBS = ["close", "open", "open", "open", "halt", "resume", "resume"]


class Market:
    def __init__(self):
        self.rig = Rig()
        self.rig.command("apply", config=whole_config(), date=None, time_s=self.rig.seconds)
        asset = {"row": 2, "asset": "ISA", "price": "2000", "fluctuation": "15"}
        self._give("import-equity-assets", rows=[asset])
        self.inputs = []
        self.answers = collections.Counter()
        self._peers = {}
        self._ids = 0
        self._seen = {"<ORDER>": "1", "<REPORT>": "1"}
        self._encoded = 0

    def take(self, data):
        self.inputs.append(data)
        for line in data.decode("latin-1").split("\n"):
            name, kind, body = (*line.split(" ", 2), "", "")[:3]
            if kind == "ops" and body in _VERBS:
                self._give(body)
            elif name in _SESSIONS:
                self._send(name, kind, body)
        orjson.dumps(self.rig.floor[self._encoded :])
        self._encoded = len(self.rig.floor)

    def finish(self):
        """Go through a night, with every service restored from its snapshot."""
        self._give("close")
        restored = Clearing(), Matcher()
        for core, new in zip(self.rig.cores, restored, strict=True):
            new.restore(json.loads(json.dumps(core.snapshot())))
        self.rig.cores = restored
        self.rig.gateway.make_durable()
        state = json.loads(json.dumps(self.rig.gateway.snapshot()))
        self.rig.start(json.dumps([len(self.rig.floor), state]))
        self._give("open")

    def _give(self, verb, /, **given):
        arguments = VERBS[verb](**given).arguments()
        self.rig.append([records.COMMAND, f"c{len(self.rig.floor)}", "ana", "", verb, arguments])
        if verb in ("close", "open"):
            for supply, arguments in supplies(self.rig.cores[0].house, "1400"):
                self._give(supply, **arguments)

    def _send(self, name, kind, body):
        peer = self._peers.get(name)
        if peer is None:
            peer = self._peers[name] = self.rig.connect(name, _SESSIONS[name])
            peer.is_checked = False
            assert peer.ask("A", peer.logon_body())[0][35] == "A"
        if kind == "raw":
            peer.push(body.replace("|", "\x01").encode("latin-1"))
            self.rig.settle()
        else:
            peer.send(kind, self._filled_in(name, body))
        for each in self._peers.values():
            for answer in each.read():
                self.answers[answer[35]] += 1
                self._seen["<ORDER>"] = answer.get(37, self._seen["<ORDER>"])
                self._seen["<REPORT>"] = answer.get(818, self._seen["<REPORT>"])
        member = self.rig.gateway.roster.members[name]
        if peer.is_closed or kind == "raw" or member.next_in != peer.next_out:
            self._peers.pop(name).drop()  # out of step, it would test only the wait for a resend

    def _filled_in(self, name, body):
        self._ids += 1
        symbol = re.search(r"\b55=([^|]*)", body)
        series = self.rig.gateway.screen.series.get(symbol and symbol[1])
        values = self._seen | {
            "<ID>": f"id{self._ids}",
            "<USED>": f"id{self._ids - 1}",
            "<ME>": name,
            "<VERSION>": "|1137=9" * (_SESSIONS[name] == FIXT),
            "<NOW>": stamp(self.rig.seconds),
            "<PRICE>": _middle(series.details) if series else "20",
        }
        return re.sub("<[A-Z]+>", lambda found: values.get(found[0], found[0]), body)


def _middle(details):
    if details["closing_price"] is not None:
        return price_text(details["closing_price"] // details["tick"] * details["tick"])
    if details["low_limit"] is None or details["high_limit"] is None:
        return "1400"
    ticks = (details["low_limit"] + details["high_limit"]) // 2 // details["tick"]
    return price_text(ticks * details["tick"])


def play(data):
    market = Market()
    market.take(data)
    market.finish()
    return market


_market = None


def _current():
    global _market
    if _market is None:
        _market = Market()
    return _market


def check(data):
    global _market
    market = _current()
    try:
        market.take(data)
        if len(market.inputs) == _INPUTS_FOR_A_MARKET:
            _market = None
            market.finish()
    except BaseException:
        (FOLDER / "failed-market.txt").write_bytes(b"\n".join(market.inputs))
        raise


def seeds():
    single = [f"{name} {kind} {body}" for kind, body in EXAMPLES for name in ("ALFA", "OMEGA")]
    crossing = f"ALFA D {_ORDER.format(1)}\nOMEGA D {_ORDER.format(2)}"
    after_an_order = [f"ALFA D {_ORDER.format(1)}\n{each}" for each in single if "<USED>" in each]
    reported = f"ALFA AE {_BLOCK}\nOMEGA AE {_ACCEPTANCE}"
    loans = [f"{name} AE {_LOAN}" for name in ("BOLSA", "ANDES")]
    raw = "ALFA raw 8=FIX.4.4|9=5|35=0|10=163|"
    return [each.encode() for each in (*single, crossing, *after_an_order, reported, *loans, raw)]


def mutate(data, seed, mutate_bytes):
    chance = random.Random(seed)
    lines = data.decode("latin-1").split("\n")[:6]
    at, roll = chance.randrange(len(lines)), chance.random()
    name, kind, body = (*lines[at].split(" ", 2), "", "")[:3]
    if roll < 0.004:
        return f"- ops {chance.choice(_VERBS)}".encode()
    if roll < 0.12 or name not in _SESSIONS:
        example = " ".join([chance.choice(list(_SESSIONS)), *chance.choice(EXAMPLES)])
        lines[at : at + (name not in _SESSIONS)] = [example]
    elif roll < 0.2:
        lines[at] = f"{name} {kind} {mutate_bytes(body.encode('latin-1')).decode('latin-1')}"
    elif roll < 0.3:
        symbol = chance.choice(list(_current().rig.gateway.screen.series))
        lines = [re.sub(r"\b55=[^|]*", lambda _: f"55={symbol}", line) for line in lines]
    else:
        lines[at] = f"{name} {kind} {'|'.join(_mutated(kind, body.split('|'), chance))}"
    return "\n".join(lines).encode("latin-1")


def _mutated(kind, fields, chance):
    at, roll = chance.randrange(len(fields)), chance.random()
    tag = fields[at].partition("=")[0]
    if roll < 0.12:
        return fields[:at] + fields[at + 1 :]
    if roll < 0.16:
        return fields[: at + 1] + fields[chance.randint(0, at) :]
    if roll < 0.45:
        is_known = kind in table.MESSAGES and roll < 0.42
        layout = table.MESSAGES[kind].layout if is_known else table.HEADER
        tag = chance.choice(re.findall(r"(?<![/\d])\d+", layout))
        at = at if is_known else 0
        return [*fields[:at], f"{tag}={_value(tag, chance)}", *fields[at:]]
    return [*fields[:at], f"{tag}={_value(tag, chance)}", *fields[at + 1 :]]


def _value(tag, chance):
    field = DICTIONARIES[FIXT].fields.get(int(tag)) if re.fullmatch("[0-9]{1,5}", tag) else None
    if field is None or chance.random() < 0.05:
        return chance.choice([*_NUMBERS, *_WORDS, "", "x" * 128, "x" * 129])
    if field.values:
        return chance.choice(sorted(field.values))
    if tag == "55":
        return chance.choice(_ODD_SYMBOLS)
    candidates = [*_NUMBERS, *_DATES, *_WORDS, "Y", "N", *"6GoxZ", "G 6", "<NOW>"]
    return chance.choice([each for each in candidates if _fits(field, each)] or candidates)


def _fits(field, value):
    stand_ins = {"<PRICE>": "1", "<NOW>": "20260302-13:00:00"}
    return field.format.fullmatch(stand_ins.get(value, value))
