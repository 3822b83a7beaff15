"""Compare a record with today's results, which may have gained keys and trailing items."""

import pytest


def assert_within(old, new, rel=1e-6, where=""):
    if isinstance(old, dict):
        for key in old:
            assert key in new, f"{where}/{key} is gone"
            assert_within(old[key], new[key], rel, f"{where}/{key}")
    elif isinstance(old, list):
        for pair in zip(old, new[: len(old)], strict=True):
            assert_within(*pair, rel, where)
    else:
        expected = pytest.approx(old, rel=rel, abs=1e-8) if isinstance(old, float) else old
        assert new == expected, f"{where} was {old!r}, and is {new!r}"
