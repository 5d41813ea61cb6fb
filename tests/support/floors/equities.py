"""The sample equities market in one process, with its parameters loaded."""

import functools

from clearing.equities.inputs.files import Spelling, read_rows
from clearing.verbs import VERBS
from market.config import MarketData, load_config, sandbox_folder
from support.floor import Floor, sandbox, through_json

SAMPLE = sandbox_folder() / "equities"
MONDAY, TUESDAY, WEDNESDAY = "2026-03-02", "2026-03-03", "2026-03-04"


@functools.cache
def _sample():
    return load_config(SAMPLE).market_data() | {"operators": sandbox()["operators"]}


def equities_config(change=None):
    data = through_json(_sample())
    if change is None:
        return data
    change(data)
    return MarketData.model_validate(data).plain()


class EquitiesFloor(Floor):
    def __init__(self, config=None, **start):
        super().__init__(config or equities_config(), **start)
        self.load("assets")
        self.load("credits")

    def load(self, table):
        verb = f"import-equity-{table}"
        rows = read_rows(SAMPLE / f"{table}.csv", VERBS[verb].line, Spelling())
        return self.do(verb, rows=rows)

    def register(self, *rows):
        numbered = [row | {"row": number} for number, row in enumerate(rows, 2)]
        return self.do("import-equity-trades", rows=numbered)

    def account(self, name):
        return next(row for row in self.do("equity-accounts") if row["account"] == name)

    def member(self, name):
        return self.do("equity-members", agent=name)[0]

    def shares(self, book, asset="ECOPETROL"):
        return self.house.ledger.balance(book, asset) / 100

    def events(self, trade, account):
        return [row["event"] for row in self.do("equity-events", trade=trade, account=account)]

    def next_day(self):
        self.do("close")
        self.do("open")


def trade(name, kind, quantity, buyer="ANDES", seller="CARIBE", **terms):
    """In ECOPETROL at 2,000, which moves 15%, and 25% at the most."""
    usual = {"asset": "ECOPETROL", "price": "2000", "settles": WEDNESDAY}
    parties = {"buyer": buyer, "seller": seller}
    return {"trade": name, "kind": kind, "quantity": quantity} | parties | usual | terms
