"""The configuration: a folder of TOML files, and the models that check it.

model/      the market: what goes in the log (`MarketData`) and what the files add (`Config`)
machine.py  this machine's ports, certificates and storage, which stay out of the log
resolve.py  holidays and time zones, turned into plain data
loader.py   reading and merging the files; mistakes.py says what is wrong with them

May import the rest of `market`.
"""

from market.config.loader import load_config, sandbox_folder
from market.config.machine import FixListener, HttpListener, KafkaSettings, Storage
from market.config.model.agents import Account, Agent, FixSession, Operator
from market.config.model.products import Asset, Product
from market.config.model.whole import Config, Limits, Market, MarketData, Segment

__all__ = [
    "Account",
    "Agent",
    "Asset",
    "Config",
    "FixListener",
    "FixSession",
    "HttpListener",
    "KafkaSettings",
    "Limits",
    "Market",
    "MarketData",
    "Operator",
    "Product",
    "Segment",
    "Storage",
    "load_config",
    "sandbox_folder",
]
