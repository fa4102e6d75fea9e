import pandas as pd
import pytest

import stochalm as alm


@pytest.mark.parametrize(("name", "entry"), alm.datasets.catalogue().items())
def test_a_data_set_loads_as_pandas_reads_it_and_carries_its_credit(name, entry):
    table, expected = alm.datasets.load(name), pd.read_csv(entry.path)
    pd.testing.assert_frame_equal(table.iloc[:, 1:], expected.iloc[:, 1:])
    assert table.iloc[:, 0].is_monotonic_increasing
    assert table.attrs["credit"] == entry.credit


def test_an_unknown_name_lists_the_known_ones():
    with pytest.raises(ValueError, match="uk-dezoete"):
        alm.datasets.load("uk")
