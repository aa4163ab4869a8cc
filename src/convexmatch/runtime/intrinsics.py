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


def teach_compiler() -> None:
    """Give Numba its versions of the functions above."""
    from llvmlite import ir
    from numba import types
    from numba.core import cgutils
    from numba.extending import intrinsic, overload

    def emit_prefetch(context: Any, builder: Any, signature: Any, args: Any) -> None:
        array = context.make_array(signature.args[0])(context, builder, args[0])
        offset = builder.mul(args[1], builder.extract_value(array.strides, 0))
        address = cgutils.pointer_add(builder, array.data, offset, cgutils.voidptr_t)
        word = ir.IntType(32)
        shape = ir.FunctionType(ir.VoidType(), [address.type, word, word, word])
        instruction = builder.module.declare_intrinsic("llvm.prefetch", [address.type], shape)
        builder.call(instruction, [address, word(0), word(3), word(1)])  # read, keep, data

    def emit_bit_count(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.ctpop(args[0])

    def compile_as(function: Any, replacement: Any) -> None:
        overload(function, jit_options={"_nrt": False}, strict=False)(lambda *_: replacement)

    start_load = intrinsic(lambda _, array, index: (types.void(array, types.intp), emit_prefetch))
    count_ones = intrinsic(lambda _, word: (types.int64(types.int64), emit_bit_count))
    compile_as(prefetch, lambda array, index: start_load(array, index))
    compile_as(bit_count, lambda word: count_ones(word))
    compile_as(unsigned, lambda index: np.uint64(index))
