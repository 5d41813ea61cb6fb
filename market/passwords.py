"""Passwords and tokens, which are stored only as hashes."""

import hashlib
import hmac
import re
import secrets
from typing import Final

# scrypt's N, r and p: 8 MiB and some tens of milliseconds for each guess.
_COST: Final = 2**13
_BLOCK_SIZE: Final = 8
_PASSES: Final = 1

# A hash carries its own parameters, so these bound what one logon can be made to cost.
_MAX_WORK: Final = 2**20  # N × r × p
_MAX_MEMORY_BYTES: Final = 160 * 2**20

_HASH: Final = re.compile(
    r"scrypt:([1-9][0-9]{0,6}):([1-9][0-9]?):([1-9]):([0-9a-f]{32}):([0-9a-f]{64})"
)


def hash_password(text: str) -> str:
    """`scrypt:N:r:p:salt:key`, with a new salt each time."""
    salt = secrets.token_bytes(16)
    key = _derive(text, _COST, _BLOCK_SIZE, _PASSES, salt)
    return f"scrypt:{_COST}:{_BLOCK_SIZE}:{_PASSES}:{salt.hex()}:{key.hex()}"


def verify_password(text: str, hashed: str) -> bool:
    """Whether `hashed` was made from `text`. A malformed hash matches nothing."""
    parts = _parse(hashed)
    if parts is None:
        return False
    cost, block_size, passes, salt, key = parts
    return hmac.compare_digest(_derive(text, cost, block_size, passes, salt), key)


def is_password_hash(hashed: str) -> bool:
    return _parse(hashed) is not None


def new_token() -> str:
    return secrets.token_hex(24)


def hash_token(text: str) -> str:
    """`sha256:digest`. A token is random, so it needs neither salt nor a slow hash."""
    return f"sha256:{hashlib.sha256(_encode(text)).hexdigest()}"


def _parse(hashed: str) -> tuple[int, int, int, bytes, bytes] | None:
    match = _HASH.fullmatch(hashed)
    if match is None:
        return None
    cost, block_size, passes = int(match[1]), int(match[2]), int(match[3])
    allowed_cost = cost.bit_count() == 1 and 1 < cost < 2 ** (16 * block_size)  # RFC 7914 §2
    if not allowed_cost or cost * block_size * passes > _MAX_WORK:
        return None
    return cost, block_size, passes, bytes.fromhex(match[4]), bytes.fromhex(match[5])


def _derive(text: str, cost: int, block_size: int, passes: int, salt: bytes) -> bytes:
    return hashlib.scrypt(
        _encode(text), salt=salt, n=cost, r=block_size, p=passes, maxmem=_MAX_MEMORY_BYTES, dklen=32
    )


def _encode(text: str) -> bytes:
    return text.encode("utf-8", "surrogatepass")
