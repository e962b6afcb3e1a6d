import time

import pytest

from pyclust.io.ahead import map_ahead


@pytest.mark.parametrize("threads", [1, 2, 5])
def test_results_come_in_order_and_few_are_held(threads):
    begun = []

    def work(part):
        begun.append(part)
        time.sleep(0.002 * (part % 3 == 0))
        return part

    seen = []
    for part in map_ahead(work, range(40), threads):
        time.sleep(0.001)
        assert len(begun) <= part + 2 * threads
        seen.append(part)
    assert seen == list(range(40))


def test_the_first_error_wins_though_a_later_one_is_sooner():
    def work(part):
        time.sleep(0.05 * (part == 1))
        if part:
            raise ValueError(f"part {part}")

    with pytest.raises(ValueError, match="part 1"):
        list(map_ahead(work, range(9), 4))
