import pytest

from swapyard import InputError, read_instance
from tests.support.oversized import OVERSIZED


@pytest.mark.parametrize("name", OVERSIZED)
def test_input_past_the_limits_is_refused(tmp_path, name):
    OVERSIZED[name](tmp_path / name)
    with pytest.raises(InputError, match=f"^{name}.*limit"):
        read_instance(name)


def test_a_list_of_2000_departments(write):
    rows = "".join(f"d{k % 2000},d{(k + 1) % 2000},2\n" for k in range(100_000))
    flow = read_instance(write("list.csv", "from,to,amount\n" + rows)).flow
    assert flow.shape == (2000, 2000) and flow[5, 6] == 100 and flow.sum() == 200_000
