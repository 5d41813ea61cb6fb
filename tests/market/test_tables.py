"""Each table beside a plain dict."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from market.tables import ById, IdsByName


@given(st.lists(st.tuples(st.integers(0, 70).map(lambda n: n * 21), st.booleans())))
def test_by_id_holds_what_a_dict_would_and_lists_it_by_id(steps):
    table, plain = ById(), {}
    for step, (key, is_removal) in enumerate(steps):
        if is_removal and key in plain:
            assert table[key] == plain.pop(key)
            del table[key]
            for use in (table.__getitem__, table.__delitem__):
                with pytest.raises(KeyError):
                    use(key)
        else:
            table[key] = plain[key] = step
        assert table.get(key) == plain.get(key)
    assert len(table) == len(plain)
    assert table.values() == [plain[key] for key in sorted(plain)]


@given(st.lists(st.text("abc", max_size=4)))
def test_ids_by_name_holds_what_a_dict_would(names):
    table, plain = IdsByName({"kept": 7}), {"kept": 7}
    for number, name in enumerate(names, 1):
        assert table.get(name) == plain.get(name, 0)
        table.put(name, number)
        plain[name] = number
    assert (table.count, table.plain()) == (len(plain), plain)


def test_ids_by_name_loses_nothing_as_it_splits():
    plain = {f"order-{number}": number for number in range(1, 20_000)}
    table = IdsByName(plain)
    assert (table.count, table.plain()) == (len(plain), plain)
    assert [table.get(name) for name in (*plain, "other")] == [*plain.values(), 0]
