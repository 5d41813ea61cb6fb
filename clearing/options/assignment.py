"""R2: which writers an exercise falls on. Anyone who has the seed can work it out again."""

from hashlib import sha256


def digest(*parts: object) -> str:
    return sha256(" ".join(map(str, parts)).encode()).hexdigest()


def assign(seed: str, written: dict[str, int], exercised: int) -> dict[str, int]:
    """How many of each account's written contracts are assigned.

    The seed seats the writers round a wheel, each taking a place for each contract, and picks a
    place. The run of places from there is assigned, so every contract has the same chance.
    """
    places = sum(written.values())
    if not 0 < exercised <= places:
        raise RuntimeError(f"{exercised} contracts exercised, of {places} written")
    start = int(digest(seed), 16) % places
    end = start + exercised
    assigned = {}
    first = 0
    for account in sorted(written, key=lambda name: digest(seed, name)):
        last = first + written[account]
        ahead = max(min(last, end) - max(first, start), 0)
        wrapped = max(min(last, end - places) - first, 0)
        if ahead + wrapped > 0:
            assigned[account] = ahead + wrapped
        first = last
    return assigned
