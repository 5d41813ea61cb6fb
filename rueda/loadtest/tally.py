"""Which requests have been answered, when, and how often."""

from collections import Counter

from rueda.loadtest.flow import Step


class Tally:
    """It spans a whole test, so that a second answer is caught however late it comes."""

    def __init__(self) -> None:
        self.kinds = bytearray()  # of each step so far
        self.repeated = 0
        self._seen = bytearray()
        self._first = 0
        self.begin([])

    def begin(self, steps: list[Step]) -> None:
        """Start on the next steps. The figures below are about these alone."""
        self._first = len(self.kinds)
        self.kinds += bytes([step.kind for step in steps])
        self._seen += bytes(len(steps))
        self.answered = 0
        self.answered_ns = [0] * len(steps)
        self.fills = 0
        self.refusals: Counter[str] = Counter()

    def answer(self, numbers: list[int], now_ns: int) -> None:
        seen, answered_ns, first = self._seen, self.answered_ns, self._first
        for number in numbers:
            if seen[number]:
                self.repeated += 1
            else:
                seen[number] = 1
                answered_ns[number - first] = now_ns
                self.answered += 1
