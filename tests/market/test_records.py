import pytest

from market import records


@pytest.mark.parametrize("kind", [records.NEW, records.REPLACE])
def test_each_named_position_is_where_the_layout_has_that_field(kind):
    positions = {name: at for name, at in vars(records).items() if name.endswith("_AT")}
    assert len(positions) == 11
    assert positions == {
        f"{records.FIELDS[kind][at].upper()}_AT": at for at in range(1, len(positions) + 1)
    }
