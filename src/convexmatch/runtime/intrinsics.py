"""Operations that are plain Python when interpreted, and single instructions when compiled."""

from typing import Any

import numpy as np


def unsigned(index: int) -> int:
    """An index that is not negative. A compiled kernel then skips the test for counting back."""
    return index


def bit_count(word: int) -> int:
    """The number of ones in a word that is not negative."""
    return word.bit_count()


def prefetch(array: np.ndarray[Any, Any], index: int) -> None:
    """In a compiled kernel, start loading `array[index]`. Any index is safe."""


def _as_unsigned(index: int) -> Any:
    return np.uint64(index)


def _count_bit_by_bit(word: int) -> int:
    count = 0
    while word:
        word &= word - 1
        count += 1
    return count


# Slower stand-ins, for a Numba that cannot be taught the instructions.
PORTABLE: dict[Any, Any] = {unsigned: _as_unsigned, bit_count: _count_bit_by_bit}
