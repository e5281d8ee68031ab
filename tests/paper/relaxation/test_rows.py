import numpy as np

from suls.paper.relaxation.rows import Rows


def test_extending_equals_joining_and_seldom_copies():
    generator = np.random.default_rng(0)
    extended, joined, copies = Rows.empty(), Rows.empty(), 0
    for count in generator.integers(0, 5, 200):
        columns, values = generator.integers(1, 9, (2, count, 3))
        rows = Rows.from_dense(generator.random(count), columns, values.astype(float))
        before, extended, joined = extended, extended.extend(rows), joined.join(rows)
        copies += not np.shares_memory(before.values, extended.values)
    assert list(extended.each()) == list(joined.each())
    assert copies < 12
