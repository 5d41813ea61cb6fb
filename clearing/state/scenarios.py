"""R3: the margin of one account in one product, by SPAN's sixteen scenarios.

    max(0, max(scan risk + calendar charge, short-option minimum) - option value) + premium due

The calendar charge is a share of the smaller of two sums: the maturities that are long, and those
that are short. Were it always on the long sum, or always on the short, each holding's worst fill
could be found alone. So both are worked out in that way, and the smaller stands. With no open
orders that is the figure above, and with them it is at least the figure after any fills.
"""

from typing import Final

SCENARIOS: Final = (
    *((thirds, turn, 100) for thirds in (0, 1, -1, 2, -2, 3, -3) for turn in (1, -1)),
    (6, 0, 35),
    (-6, 0, 35),
)
"""The price's move in thirds of its range, the volatility's in its own, and the percent counted."""

PARTS: Final = 300  # of a centavo, in which thirds and percents are whole

# A line is what one holding adds to each of these tests, at its worst fill.
_CALM: Final = 16  # after the scenarios: no move at all, so that scan risk is never negative
_MINIMUM: Final = 17
_TESTS: Final = 19  # the last is the premiums alone
_IF_LONG: Final = _TESTS  # the tests again, with its maturity charged for being long
_IF_SHORT: Final = 2 * _TESTS
_LENGTH: Final = 3 * _TESTS
_EMPTY: Final = [0] * _LENGTH

_FUTURE_LOSSES: Final = [-thirds * percent for thirds, _, percent in SCENARIOS] + [0, 0, 0]


class OptionRisk:
    """One long contract, in centavos."""

    def __init__(
        self, value: int, losses: list[int], exposure: int, minimum: int, spread_percent: int
    ) -> None:
        self.value = value
        self.losses = losses  # in each scenario, at the percent counted
        self.exposure = exposure  # its delta, times the margin of one future
        self.minimum = minimum  # for a short contract
        charge = (abs(exposure) * spread_percent + 99) // 100
        # The most that one contract can add to any portfolio's margin.
        self.long_margin = max(max(losses) - value, 0) + charge
        self.short_margin = value + max(-min(losses), minimum) + charge


def future_line(margin: int, spread_percent: int) -> list[int]:
    """For a position with this L5 margin, negative when it is short."""
    return _charged([margin * loss for loss in _FUTURE_LOSSES], margin * spread_percent)


def option_line(risk: OptionRisk, position: int, premium: int, spread_percent: int) -> list[int]:
    calm = (premium - position * risk.value) * PARTS
    tests = [calm + position * loss * PARTS for loss in risk.losses]
    tests.append(calm)
    tests.append(calm + max(-position, 0) * risk.minimum * PARTS)
    tests.append(premium * PARTS)
    return _charged(tests, position * risk.exposure * spread_percent)


def _charged(tests: list[int], charge_hundredths: int) -> list[int]:
    charge = charge_hundredths * (PARTS // 100)
    if_long = [test + charge for test in tests[:_MINIMUM]] + tests[_MINIMUM:]
    if_short = [test - charge for test in tests[:_MINIMUM]] + tests[_MINIMUM:]
    return tests + if_long + if_short


def worse_of(first: list[int], second: list[int]) -> list[int]:
    """Each test is convex in the position, so over any range it is worst at one end."""
    return [max(first[at], second[at]) for at in range(_LENGTH)]


def tighter_of(first: list[int], second: list[int]) -> list[int]:
    return [min(first[at], second[at]) for at in range(_LENGTH)]


def _whole_centavos(parts: int) -> int:
    return (parts + PARTS - 1) // PARTS


class Scan:
    """The running totals of one account's lines in one product."""

    def __init__(self) -> None:
        self._lines: dict[str, list[int]] = {}
        self._maturities: dict[str, list[int]] = {}
        self._totals = _EMPTY.copy()
        self.margin = 0

    def count(self, symbol: str, maturity: str, line: list[int]) -> None:
        """Count a holding's line, in place of its last."""
        old = self._lines.get(symbol, _EMPTY)
        before = self._maturities.get(maturity, _EMPTY)
        after = [before[at] + line[at] - old[at] for at in range(_LENGTH)]
        self._lines[symbol] = line
        self._maturities[maturity] = after
        totals = self._totals
        worst = 0
        for test in range(_TESTS):
            long = _IF_LONG + test
            short = _IF_SHORT + test
            totals[test] += after[test] - before[test]
            # A maturity that is on the other side is not charged.
            totals[long] += max(after[long], after[test]) - max(before[long], before[test])
            totals[short] += max(after[short], after[test]) - max(before[short], before[test])
            worst = max(worst, min(totals[long], totals[short]))
        self.margin = _whole_centavos(worst)

    # The parts of the formula, which mean something only where no open order is counted.

    def losses(self) -> list[int]:
        calm = self._totals[_CALM]
        return [_whole_centavos(total - calm) for total in self._totals[:_CALM]]

    def short_option_minimum(self) -> int:
        return _whole_centavos(self._totals[_MINIMUM] - self._totals[_CALM])

    def calendar_charge(self) -> int:
        totals = self._totals
        charged = min(totals[_IF_LONG + _CALM], totals[_IF_SHORT + _CALM])
        return _whole_centavos(charged - totals[_CALM])
