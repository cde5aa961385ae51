import numpy as np
import pytest

from mpcplanner.arrays import key_positions, pick


@pytest.mark.parametrize("bits", [8, 64])  # small keys all share one slot
@pytest.mark.parametrize("count", [0, 1, 200])
def test_keys_are_found_where_a_dictionary_finds_them(count, bits):
    rng = np.random.default_rng(count)
    keys = rng.permutation(np.unique(rng.integers(2**bits, size=2000, dtype=np.uint64)))[:250]
    among, wanted = keys[:count], rng.permutation(keys)
    places = {key: place for place, key in enumerate(among.tolist())}
    assert key_positions(wanted, among).tolist() == [places.get(k, -1) for k in wanted.tolist()]


@pytest.mark.parametrize("size", [3, 30])
def test_a_missing_row_is_filled_in_among_few_values_or_many(size):
    names = np.array([f"n{n}" for n in range(size)], dtype=object)
    assert pick(names, np.array([2, -1, 0]), None).tolist() == ["n2", None, "n0"]
    assert pick(np.arange(size) * 2.0, np.array([-1, 1]), np.inf).tolist() == [np.inf, 2]
