import hashlib

import pytest

from market.passwords import hash_password, hash_token, new_token, verify_password

SALT = "00" * 16


def test_only_the_password_matches_its_hash_and_no_two_hashes_are_alike():
    hashed = hash_password("contraseña")
    assert verify_password("contraseña", hashed)
    assert not verify_password("Contraseña", hashed)
    assert not verify_password("\udc80", hashed)
    assert hash_password("contraseña") != hashed


def test_a_hash_is_checked_with_its_own_parameters():
    key = hashlib.scrypt(b"secret", salt=bytes(16), n=16, r=2, p=3, dklen=32)
    assert verify_password("secret", f"scrypt:16:2:3:{SALT}:{key.hex()}")


@pytest.mark.parametrize("parameters", ["1:8:1", "1000:8:1", "65536:1:1", "8388608:8:1", "16:0:1"])
def test_parameters_that_are_invalid_or_too_costly_match_nothing(parameters):
    assert not verify_password("secret", f"scrypt:{parameters}:{SALT}:{SALT * 2}")


def test_a_token_is_random_and_hashed_with_sha_256():
    assert new_token() != new_token()
    # The first example of FIPS 180-2.
    digest = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"
    assert hash_token("abc") == f"sha256:{digest}"
