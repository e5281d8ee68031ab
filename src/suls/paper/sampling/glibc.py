"""The numbers of `rand()` in the GNU C library, which the authors' program draws.

It is written out because the `rand()` of other systems gives other numbers.
"""

from collections import deque
from collections.abc import Iterator

MODULUS, MULTIPLIER = 2**31 - 1, 16807
STATE_SIZE, LAG = 31, 3
DISCARDED = 310


def seed_after(seed: int, steps: int) -> int:
    """A seed so many streams further on. Plain addition would not do: 0 is taken for 1."""
    return ((seed % MODULUS or 1) - 1 + steps) % (MODULUS - 1) + 1


def rand(seed: int) -> Iterator[int]:
    """What `rand()` returns after `srand(seed)`. A program that never seeds it has seed 1."""
    state = deque([seed % MODULUS or 1], maxlen=STATE_SIZE)
    while len(state) < STATE_SIZE:
        state.append(MULTIPLIER * state[-1] % MODULUS)
    state.rotate(-LAG)

    def advance() -> int:
        state.append((state[0] + state[-LAG]) % 2**32)
        return state[-1] >> 1

    for _ in range(DISCARDED):
        advance()
    while True:
        yield advance()
