"""What one seed tries. Each leaves some faults out, so that the others go deeper."""

from dataclasses import dataclass

from simulator.faults import FAULTS
from simulator.flows import FLOWS


@dataclass(frozen=True)
class Plan:
    is_embedded: bool
    has_standbys: bool
    has_second_gateway: bool
    has_drop_copy: bool
    first_day: str
    days: int
    steps_a_day: int
    flows: tuple
    faults: tuple
    fault_rate: float  # for each step
    latency_s: float
    write_mishaps: float  # the chance of each: a write lost, repeated, split or held back
    message_mishaps: float
    snapshot_every_records: int
    segment_bytes: int


def draw_plan(random, length):
    is_embedded = random.random() < 0.45
    first, *others = FLOWS
    possible = [fault for fault in FAULTS if not (is_embedded and fault.needs_shared_log)]
    return Plan(
        is_embedded=is_embedded,
        has_standbys=not is_embedded and random.random() < 0.4,
        has_second_gateway=not is_embedded and random.random() < 0.3,
        has_drop_copy=random.random() < 0.15,
        first_day=random.choice(["2026-03-02", "2026-03-05", "2026-03-30"]),  # the 31st expires
        days=random.choice([2, 2, 3]) + length - 1,
        steps_a_day=random.randint(8, 20) * length,
        flows=(first, *random.sample(others, min(len(others), random.randint(0, 1)))),
        faults=tuple(random.sample(possible, random.randint(2, len(possible)))),
        fault_rate=random.choice([0.05, 0.15, 0.3]),
        latency_s=random.choice([0.0005, 0.002, 0.008]),
        write_mishaps=random.choice([0, 0.01, 0.04]),
        message_mishaps=random.choice([0, 0.02, 0.08]),
        snapshot_every_records=random.choice([60, 200, 10**6]),
        segment_bytes=random.choice([4000, 1 << 20]),
    )
