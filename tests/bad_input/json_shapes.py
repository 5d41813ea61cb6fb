"""Mutations that leave JSON well formed, so that they get past its parser."""

import json

_ODD = [None, True, 0, -1, 1, 2, 1.5, 2**63 - 1, 2**64, "", "floor", "orders", [], [[]], [0], {}]


def mutated_json(text, chance, mutate_bytes):
    try:
        holder = [json.loads(text)]
    except (ValueError, RecursionError):
        return mutate_bytes(text)
    if chance.random() < 0.2:
        return mutate_bytes(text)
    parent, key = holder, 0
    while isinstance(child := parent[key], list | dict) and child and chance.random() < 0.8:
        keys = list(child) if isinstance(child, dict) else range(len(child))
        parent, key = child, chance.choice(keys)
    if parent is not holder and chance.random() < 0.2:
        del parent[key]
    else:
        parent[key] = chance.choice(_ODD)
    return json.dumps(holder[0]).encode()
