"""Compile a kernel quickly, with parts of Numba that are not public. Importing this loads Numba.

Left to itself, Numba optimises each helper and makes machine code of it, and does so again within
each of its callers. Even `min` and `int` are such helpers. Here only the whole kernel is.
"""

import functools
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import caching, cgutils, codegen, compiler, registry, runtime
from numba.core.compiler_lock import global_compiler_lock
from numba.core.typing import templates

from convexmatch.runtime.jit import callees, lean_arrays
from convexmatch.runtime.jit.callees import cache_name, with_callees

# Kernels allocate nothing and never divide by 0, so they need no reference counts and no checks.
_OPTIONS = {"nopython": True, "_nrt": False, "no_cfunc_wrapper": True, "error_model": "numpy"}


class Compiled(registry.CPUDispatcher):  # type: ignore[misc]
    """A kernel, which is compiled for each new set of types that it is called with."""

    def __init__(self, function: Callable[..., Any], *, cache: bool) -> None:
        own = with_callees(function, _callee, _BUILTINS)
        own.__qualname__ = cache_name(function)
        super().__init__(own, targetoptions=_OPTIONS | {"nogil": True})
        self._called_with: list[Any] = []
        if cache:
            self._cache = _Cache(own)

    @property
    def signatures(self) -> list[Any]:
        """The types that there is machine code for, as Numba sees the arguments."""
        return self._called_with

    def compile(self, kinds: Any) -> Any:
        """Return the machine code for these types, and send later calls straight to it."""
        with global_compiler_lock:
            lean_kinds = tuple(map(lean_arrays.lean, kinds))
            entry_point = super().compile(lean_kinds)
            if kinds not in self._called_with:
                self._called_with.append(kinds)
                if kinds != lean_kinds:  # Numba has entered those
                    self._insert([kind._code for kind in kinds], entry_point, False)  # noqa: SLF001
        return entry_point


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    def load_overload(self, kinds: Any, context: Any) -> Any:
        """Numba would first import all that it can compile, which takes a third of a second."""
        runtime.rtsys.initialize(context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(kinds, context)


class _Unfinished(codegen.JITCodeLibrary):  # type: ignore[misc]
    """A helper's code, which waits to be linked into a kernel."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


def _operation(signature_for: Callable[..., Any], emit: Callable[..., Any]) -> Any:
    """Return something for compiled code to call, given how to type the call and to emit it."""

    class Typing(templates.AbstractTemplate):  # type: ignore[misc]
        key = staticmethod(emit)

        def generic(self, args: Any, _: Any) -> Any:
            return signature_for(*map(types.unliteral, args))

    extending.lower_builtin(emit, types.VarArg(types.Any))(emit)
    return SimpleNamespace(_numba_type_=types.Function(Typing))


@functools.cache
def _callee(function: Callable[..., Any]) -> Any:
    """Let kernels call a helper. It takes every integer as int64, and so is compiled once."""
    if function in _INTRINSICS:
        return _INTRINSICS[function]
    own, target = with_callees(function, _callee, _BUILTINS), registry.cpu_target
    flags = compiler.Flags()
    inline = getattr(function, "is_inlined", False)
    target.options.parse_as_flags(
        flags, _OPTIONS | {"forceinline": inline, "no_cpython_wrapper": True}
    )
    flags.no_compile = True

    @functools.cache
    def compiled(*kinds: Any) -> Any:
        library = _Unfinished(target.target_context.codegen(), function.__name__)
        contexts = target.typing_context, target.target_context
        return compiler.compile_extra(*contexts, own, kinds, None, flags, {}, library)

    def signature_for(*kinds: Any) -> Any:
        wide = (types.int64 if kind in types.signed_domain else kind for kind in kinds)
        return compiled(*wide).signature

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        result = compiled(*signature.args)
        context.add_linking_libs([result.library])
        return context.call_internal(builder, result.fndesc, signature, args)

    return _operation(signature_for, emit)


def _cast(result_for: Callable[[Any], Any]) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return context.cast(builder, args[0], signature.args[0], signature.return_type)

    return _operation(lambda kind: result_for(kind)(kind), emit)


def _extreme(comparison: str) -> Any:
    def signature_for(*kinds: Any) -> Any:
        common = registry.cpu_target.typing_context.unify_types(*kinds)
        return common(*[common] * len(kinds))

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        if isinstance(signature.return_type, types.Float):
            compare = builder.fcmp_ordered
        elif signature.return_type in types.signed_domain:
            compare = builder.icmp_signed
        else:
            compare = builder.icmp_unsigned
        best = args[0]
        for other in args[1:]:
            best = builder.select(compare(comparison, other, best), other, best)
        return best

    return _operation(signature_for, emit)


def _emit_prefetch(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    kind = signature.args[0]
    corner = [args[1], *[cgutils.intp_t(0)] * (kind.ndim - 1)]
    address = builder.bitcast(
        lean_arrays.address(builder, kind, args[0], corner), cgutils.voidptr_t
    )
    word = ir.IntType(32)
    shape = ir.FunctionType(ir.VoidType(), [address.type, word, word, word])
    instruction = builder.module.declare_intrinsic("llvm.prefetch", [address.type], shape)
    builder.call(instruction, [address, word(0), word(3), word(1)])  # read, keep, data
    return context.get_dummy_value()


def _emit_bit_count(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.ctpop(args[0])


_BUILTINS = {
    "int": _cast(lambda kind: kind if kind == types.uint64 else types.int64),
    "min": _extreme("<"),
    "max": _extreme(">"),
}
_INTRINSICS: dict[Any, Any] = {
    callees.unsigned: _cast(lambda _: types.uint64),
    callees.bit_count: _operation(lambda _: types.int64(types.int64), _emit_bit_count),
    callees.prefetch: _operation(lambda array, _: types.none(array, types.intp), _emit_prefetch),
}
