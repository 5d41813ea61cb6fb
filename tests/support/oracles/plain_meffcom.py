"""MEFFCOM2 as the circular words it, in exact fractions, and seeded portfolios to try it on.

It shares no code with `clearing.equities`, and works from the rows of the files.
"""

from datetime import date, timedelta
from fractions import Fraction
from itertools import combinations, pairwise
from math import floor

TODAY = date(2026, 3, 20)  # a Friday; Monday the 23rd is Saint Joseph's Day in Colombia
NEXT_SESSION = date(2026, 3, 24)


def parameters(random):
    """Rows of assets, credits and the curve."""
    assets = []
    for group in "ABCDE":
        shared = {
            "group": group,
            "fluctuation": f"{random.randint(50, 300) / 10}",
            "ttv_haircut": random.randint(5, 40),
            "extraordinary_fluctuation": random.randint(30, 60),
        }
        for number in range(random.randint(1, 2)):
            own = {
                "asset": f"{group}{number}",
                "price": f"{random.randint(10_000, 5_000_000) / 100}",
                "haircut": random.randint(0, 50),
                "block_credit": random.randint(0, 100),
                "multiplier": random.choice([1, 1, 10]),
            }
            assets.append(own | shared)
    pairs = random.sample(list(combinations("ABCDE", 2)), 7)
    credit_rows = [
        {
            "priority": priority,
            "group_a": a,
            "group_b": b,
            "credit": random.randint(1, 90),
            "correlation": random.choice([1, 1, -1]),
            "delta_a": random.randint(1, 7),
            "delta_b": random.randint(1, 7),
        }
        for priority, (a, b) in zip(random.sample(range(1, 50), 7), pairs, strict=True)
    ]
    curve = [{"days": days, "rate": f"{random.randint(700, 1300) / 100}"} for days in (1, 30, 90)]
    return assets, credit_rows, curve


def portfolio(random, account, assets, size):
    account_type = random.choice(["net", "net", "gross"])
    rows = []
    for _ in range(size):
        asset, kind = random.choice(assets), random.choice(["cash", "cash", "repo", "ttv"])
        settles = TODAY + timedelta(random.choice([-2, -1, 0, 4, 4, 5, 6, 20, 60, 200]))
        rows.append(
            {
                "account": account,
                "account_type": account_type,
                "kind": kind,
                "asset": asset["asset"],
                "side": random.choice(["buy", "sell"]),
                "quantity": random.randint(1, 50_000),
                "price": f"{float(asset['price']) * random.uniform(0.8, 1.1):.2f}",
                "settles": settles,
                "traded": min(settles, TODAY - timedelta(random.choice([0, 3]))),
                "premium": random.randint(1, 900_000) if kind == "ttv" else 0,
            }
        )
    return rows


def share(percentage):
    return Fraction(percentage) / 100


class Plain:
    def __init__(self, assets, credit_rows, curve):
        self.assets = {row["asset"]: row for row in assets}
        self.groups = {row["group"]: row for row in assets}
        self.credits = sorted(credit_rows, key=lambda row: row["priority"])
        self.curve = [(row["days"], share(row["rate"])) for row in curve]

    def figures(self, rows):
        """In centavos: margin, intraday risk and the margin-call figure."""
        margin = risk = call = 0
        for kind in ("repo", "ttv", "cash"):
            own = [row for row in rows if row["kind"] == kind]
            margin += self.of_kind(kind, own)
            call += self.of_kind(kind, own, "extraordinary_fluctuation")
            scenarios = [3] if kind == "cash" else range(1, 7)
            risk += max(
                self.of_kind(kind, [row for row in own if not is_settled(row, scenario)])
                for scenario in scenarios
            )
        return margin, risk, call

    def of_kind(self, kind, rows, column="fluctuation"):
        if kind == "cash":
            total, positions = self.blocks(rows, column)
        else:
            move = "ttv_haircut" if (kind, column) == ("ttv", "fluctuation") else column
            total, positions = self.scenarios(rows, move)
        total -= self.discounts(positions, column)
        total += sum(self.adjustment(row) + row["premium"] * sign(row) for row in rows)
        return max(floor(total * 100 + Fraction(1, 2)), 0)

    def nominal(self, row):
        return row["quantity"] * self.assets[row["asset"]]["multiplier"]

    def scenarios(self, rows, column):
        matrix = {group: [0, 0, 0] for group in self.groups}
        positions = dict.fromkeys(self.groups, 0)
        for row in rows:
            asset = self.assets[row["asset"]]
            close = Fraction(asset["price"])
            move = close * share(asset[column])
            for at, price in enumerate([close + move, close, close - move]):
                matrix[asset["group"]][at] += self.nominal(row) * -sign(row) * (price - close)
            positions[asset["group"]] += self.nominal(row) * sign(row) * close
        return sum(map(max, matrix.values())), positions

    def blocks(self, rows, column):
        total, positions = 0, dict.fromkeys(self.groups, 0)
        for name, asset in self.assets.items():
            one_share = Fraction(asset["price"]) * share(asset[column])
            net = {1: 0, 2: 0, 3: 0}
            for row in (row for row in rows if row["asset"] == name):
                if row["account_type"] == "gross":
                    total += self.nominal(row) * one_share
                elif row["settles"] in (TODAY, NEXT_SESSION):
                    net[1] += self.nominal(row) * sign(row)
                else:
                    net[2 if row["settles"] > TODAY else 3] += self.nominal(row) * sign(row)
            total += sum(map(abs, net.values())) * one_share
            if net[2] > 0 > net[3]:
                spreads = min(net[2], -net[3])
                total -= 2 * spreads * one_share * share(asset["block_credit"])
            elif net[2] < 0 < net[3]:
                total -= -net[2] * one_share * share(asset["block_credit"])
                net[2] = 0
            positions[asset["group"]] += sum(net.values()) * Fraction(asset["price"])
        return total, positions

    def discounts(self, positions, column):
        for pair in self.credits:
            a, b = positions[pair["group_a"]], positions[pair["group_b"]]
            if a * b * pair["correlation"] < 0:
                spreads = min(abs(a / pair["delta_a"]), abs(b / pair["delta_b"]))
                left, discount = dict(positions), 0
                for end in "ab":
                    group, used = pair[f"group_{end}"], spreads * pair[f"delta_{end}"]
                    left[group] += -used if left[group] > 0 else used
                    discount += used * share(pair["credit"]) * share(self.groups[group][column])
                return discount + self.discounts(left, column)
        return 0

    def adjustment(self, row):
        if row["settles"] <= TODAY:
            return 0
        asset, days = self.assets[row["asset"]], (row["settles"] - NEXT_SESSION).days
        cash = self.nominal(row) * Fraction(row["price"]) / (1 + self.rate(days) * days / 365)
        amount = (cash - self.nominal(row) * Fraction(asset["price"])) * sign(row)
        if (row["kind"], row["side"]) == ("repo", "sell") and amount > 0:
            return amount * (1 - share(asset["haircut"]))
        return amount

    def rate(self, days):
        for (near, low), (far, high) in pairwise(self.curve):
            if near <= days <= far:
                return (low * (far - days) + high * (days - near)) / (far - near)
        return self.curve[0 if days < self.curve[0][0] else -1][1]


def sign(row):
    return 1 if row["side"] == "buy" else -1


def is_settled(row, scenario):
    buys, new = row["side"] == "buy", row["traded"] == TODAY
    due, due_next = row["settles"] == TODAY, row["settles"] == NEXT_SESSION
    return {
        1: (not buys and new) or (not buys and due),
        2: (buys and new) or (buys and due_next),
        3: False,
        4: due or (not buys and due_next),
        5: due or (buys and due_next),
        6: due,
    }[scenario]
