"""What is traded. Every seed has the first flow, and at most one of the others beside it."""

from simulator.flows.bilateral import Bilateral
from simulator.flows.dollar import DollarFutures
from simulator.flows.futures import OtherFutures
from simulator.flows.off_screen import OffScreen
from simulator.flows.options import Options

FLOWS = [
    DollarFutures,
    OtherFutures,
    Options,
    OffScreen,
    Bilateral,
]
