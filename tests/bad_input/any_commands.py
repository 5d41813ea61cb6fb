"""A seeded operator who gives any verb with any arguments that its model takes, while agents trade.

Arguments are made from each verb's schema, so a new verb is covered as soon as it is registered.
"""

import collections
import contextlib
import datetime
import functools
import json
import random
import shlex

import orjson
from pydantic import ValidationError

from bad_input.whole_market import supplies, whole_config
from clearing.core import Clearing
from clearing.verbs import VERBS
from clearing.verbs.verb import Command, Query
from market import records
from market.errors import RuedaError
from support.floor import MONDAY, through_json
from support.floors.equities import EquitiesFloor, trade

COMMANDS = [name for name, verb in VERBS.items() if issubclass(verb, Command)]
QUERIES = [name for name, verb in VERBS.items() if issubclass(verb, Query)]
_BOOKKEEPING = ("agenda", "paper_count")  # a refusal is remembered, and audited
_TRADERS = ["ALFA", "BETA", "DELTA", "OMEGA"]
_USUAL = ["1", "2", "5", "20", "100", "1400", "1400.5", "2000", "5000000"]
_SMALL = ["0", "-1", "0.01", "0.0001", "0.00000000000000000001", "99.9999"]
_LARGE = [10**9, -(10**9), 10**16, 2**63 - 1, 2**64]
_DAYS = [-1, 0, 0, 1, 2, 5, 29, 30, 365]
_FAR_DAYS = ["1900-01-01", "2000-01-01", "2060-12-31", "2100-12-31"]
_TEXTS = ["x", "0", "1:1000000", "1000000:1", "2:1", "00:00", "14:59", "23:59", "é" * 100]

# The fields that take what another is called.
_KINDS = {
    **dict.fromkeys(["to", "session", "counterparty", "custodian", "hub", "agents"], "agent"),
    **dict.fromkeys(["buyer", "seller", "accounts"], "account"),
    **dict.fromkeys(["delivery", "trade_id", "trade", "trades", "order_id"], "id"),
    **dict.fromkeys(["underlying", "fixing"], "name"),
    **dict.fromkeys(["group_a", "group_b"], "asset"),
}


@functools.cache
def _near_series():
    listed = EquitiesFloor(whole_config()).house.series.values()
    return [(each.symbol, each.expiry) for each in listed if each.expiry < "2026-05"]


@functools.cache
def _schema(verb):
    return VERBS[verb].model_json_schema()


def _state(clearing, *, with_agenda=True):
    state = clearing.snapshot()
    if not with_agenda:
        state = {key: value for key, value in state.items() if key not in _BOOKKEEPING}
    return {key: _encoded(value) for key, value in state.items()}


def _encoded(value):
    try:
        return orjson.dumps(value)
    except TypeError:  # a snapshot may hold integers of any size
        return json.dumps(value)


def _differing(one, other):
    return [key for key in one if one[key] != other[key]]


class Operator:
    def __init__(self, seed):
        self.chance = random.Random(seed)
        # Some seeds start on a series' last day, and each keeps to the verbs of a few modules.
        symbol, expiry = self.chance.choice(_near_series())
        self.floor = EquitiesFloor(whole_config(), date=self.chance.choice([MONDAY, expiry]))
        modules = self.chance.sample(sorted({VERBS[verb].__module__ for verb in COMMANDS}), 3)
        self._favourites = [verb for verb in COMMANDS if VERBS[verb].__module__ in modules]
        self.taken = collections.Counter()
        self.words = collections.defaultdict(list)
        self._twin = None
        listed = self.floor.house.series
        options = [name for name, series in listed.items() if series.option]
        self._symbols = [symbol, min(name for name in listed if name.startswith("DLR/"))]
        self._symbols += [*self.chance.sample(sorted(listed), 2), *options[:1]]
        self._pair = self.chance.sample(_TRADERS, 2)  # most of what happens, happens to these
        self._gather_words()
        repo = trade("R1", "repo", 1000, settles=self._day_after(7), row=2)
        self.give("import-equity-trades", {"rows": [repo]})

    def run(self, steps):
        for symbol in self._symbols:
            self._trade(symbol)
        for step in range(steps):
            if step == steps // 2:
                self._make_twin()
            roll = self.chance.random()
            if roll < 0.1:
                self._trade(self.chance.choice(self._symbols))
            elif roll < 0.14:
                self._move_on()
            elif roll < 0.3:
                self.ask(self.chance.choice(QUERIES))
            else:
                verb = self.chance.choice(self._favourites if roll < 0.8 else COMMANDS)
                self.give(verb, self.arguments(verb))
        for _ in range(5):
            self._move_on()
        self._check_twin()

    def give(self, verb, arguments):
        if arguments is None:
            return
        if verb == "open":
            self.give("close", {})  # `open` would close first, and that stands if it is refused
        print(verb, str(arguments)[:500])
        before = _state(self.floor.clearing, with_agenda=False)
        start = len(self.floor.log)
        try:
            self._learn(self.floor.do(verb, reason="a test", **arguments))
        except RuedaError as error:
            print("  refused:", str(error)[:200])
            assert not _differing(before, _state(self.floor.clearing, with_agenda=False))
            assert [record[0] for record in self.floor.log[start + 1 :]] == [records.ANSWER]
        else:
            self.taken[verb] += 1

    def ask(self, verb):
        if (arguments := self.arguments(verb)) is not None:
            print(verb, arguments)
            with contextlib.suppress(RuedaError):
                self._learn(self.floor.do(verb, **arguments))

    def _move_on(self):
        """Close; or supply what the settlement is held for; or open."""
        day = self.floor.house.day
        if not day.closed:
            self.give("close", {})
        elif day.missing:
            figure = self.chance.choice(["1400", "1400", "0.0001", "1000000000"])
            for verb, arguments in supplies(self.floor.house, figure):
                self.give(verb, arguments)
        else:
            self.give("open", {})
            self._learn(self.floor.do("deliveries"))

    def _day_after(self, days):
        today = datetime.date.fromisoformat(self.floor.house.now[:10])
        return str(today + datetime.timedelta(days))

    def _trade(self, symbol):
        series = self.floor.house.series.get(symbol)
        if series is not None:
            usual = series.reference_price or 1000 * series.tick
            ticks = self.chance.choice([usual, usual, usual, series.tick, 10**13]) // series.tick
            limit, quantity = ticks * series.tick / 10_000, series.min_quantity * 10
            buyer, seller = self.chance.sample(self._pair, 2)
            print("trade", buyer, seller, quantity, limit, series.symbol)
            self.floor.sell(seller, quantity + 1, limit, series.symbol)
            self.floor.buy(buyer, quantity, limit, series.symbol)

    def _make_twin(self):
        twin = Clearing()
        twin.restore(json.loads(json.dumps(self.floor.clearing.snapshot())))
        self._twin = twin, len(self.floor.log), len(self.floor.decisions)

    def _check_twin(self):
        twin, read, written = self._twin
        assert through_json(twin.apply(self.floor.log[read:])) == self.floor.decisions[written:]
        twin.take_papers()
        assert not _differing(_state(twin), _state(self.floor.clearing))

    def _gather_words(self):
        config, words = whole_config(), self.words
        members = config["equities"]["members"]
        words["agent"] += [*self._pair * 6, *_TRADERS, "BCRA", *members]
        words["account"] += [*self._pair * 4, f"{self._pair[0]}-C1", "ANDES-C1", *members]
        words["symbol"] += self._symbols
        words["asset"] += [*config["assets"], "ECOPETROL", "ECOPETROL", "ISA"]
        words["id"] += ["1", "R1"]
        words["calendar"] += config["calendars"]
        words["segment"] += ["1", "3"]
        for symbol in self._symbols:
            terms = config["products"][self.floor.house.series[symbol].product]
            words["name"] += filter(None, [terms.get("fixing"), terms.get("underlying")])
        words["name"] += words["name"] * 5 + sorted(
            {each.get("underlying") or "x" for each in config["products"].values()}
        )

    def _learn(self, answer):
        """Ids that the market makes up can be named afterwards."""
        for row in answer[:5] if isinstance(answer, list) else [answer]:
            for key, value in row.items() if isinstance(row, dict) else ():
                kind = _KINDS.get(key, key)
                if isinstance(value, str) and kind not in ("symbol", "name", "agent", "account"):
                    self.words[kind].append(value)

    def arguments(self, verb):
        """Each field that the model refuses is drawn again. None if it will not be satisfied."""
        if verb == "apply":
            return {"config": self._changed_config()}
        schema = _schema(verb)
        arguments = self._draw("", schema, verb)
        for _ in range(40):
            try:
                through_json(VERBS[verb](**arguments).model_dump(mode="json"))
            except ValidationError as error:
                fields = {each["loc"][0] for each in error.errors() if each["loc"]}
                for name in sorted(fields or arguments):
                    arguments[name] = self._draw(name, schema["properties"][name], verb)
            except (RuedaError, TypeError):  # the API refuses what JSON cannot hold
                arguments = self._draw("", schema, verb)
            else:
                return arguments
        return None

    def _draw(self, name, schema, verb):
        chance = self.chance
        if "$ref" in schema:
            schema = _schema(verb)["$defs"][schema["$ref"].rpartition("/")[2]]
        choices = [each for each in schema.get("anyOf", [schema]) if each.get("type") != "null"]
        kinds, schema = {each.get("type") for each in choices}, choices[0]
        if "$ref" in schema:
            return self._draw(name, schema, verb)
        if "properties" in schema:
            return {
                key: self._draw(key, each, verb)
                for key, each in schema["properties"].items()
                if key in schema.get("required", ()) or chance.random() < 0.4
            }
        if "prefixItems" in schema:
            return [self._draw(name, each, verb) for each in schema["prefixItems"]]
        if "array" in kinds:
            return [
                self._draw(name, schema["items"], verb) for _ in range(chance.choice([1, 1, 2]))
            ]
        if "enum" in schema or "boolean" in kinds:
            return chance.choice(schema.get("enum", [True, False]))
        if schema.get("format") == "date":
            return chance.choice([*map(self._day_after, _DAYS), *_FAR_DAYS])
        if kinds & {"integer", "number"}:
            bounds = [
                each[end] for each in choices for end in ("minimum", "maximum") if end in each
            ]
            number = chance.choice(chance.choice([_USUAL, _USUAL, _SMALL, _LARGE + bounds * 3]))
            return str(number) if "string" in kinds else number
        return self._text(name, verb)

    def _text(self, name, verb):
        chance = self.chance
        known = self.words[_KINDS.get(name, name)]
        if known and chance.random() < 0.9:
            return chance.choice(known)
        priced = f"{chance.choice(self._symbols)}={chance.choice(_USUAL + _SMALL + _LARGE)}"
        example = shlex.split(VERBS[verb].example) or ["x"]
        return chance.choice([*_TEXTS, *example, *example, priced, chance.choice(_USUAL)])

    def _changed_config(self):
        """With one figure changed, or one entry gone."""
        for _ in range(20):
            config = parent = through_json(whole_config())
            key = self.chance.choice(["products", "products", *config])
            while isinstance(parent[key], dict) and parent[key] and self.chance.random() < 0.9:
                parent, key = parent[key], self.chance.choice(list(parent[key]))
            old, figure = parent.pop(key), self.chance.choice(_USUAL + _SMALL + _LARGE[:3])
            if isinstance(old, bool):
                parent[key] = not old
            elif isinstance(old, str | int):
                parent[key] = str(figure) if isinstance(old, str) else int(float(figure))
            with contextlib.suppress(RuedaError):
                VERBS["apply"](config=config)
                print("changed", key, "from", str(old)[:60], "to", parent.get(key))
                return config
        return whole_config()
