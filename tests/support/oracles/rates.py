"""The BCRA's published series, as {ISO date: decimal text}."""

import csv
import json

from support.needs import reference


def _from_csv(name):
    with reference(f"rates/{name}").open() as file:
        return dict(list(csv.reader(file))[1:])


def badlar():
    return _from_csv("badlar_private_daily.csv")


def a3500():
    return _from_csv("a3500_daily.csv")


def cer():
    values = json.loads(reference("rates/cer_daily.json").read_text(), parse_float=str)
    return {"-".join(reversed(day.split("-"))): str(value) for day, value in values.items()}
