"""Numba intrinsics that give compiled code one run's part of each array, and a constant N.

All sizes are compile-time constants, so most bounds checks cost no time. The views do not own their
data, so they are not reference-counted.
"""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic, models, register_model


def _view(context: Any, builder: Any, kind: Any, start: Any, shape: Any, strides: Any) -> Any:
    """Generate the code for an array view of the data at the pointer `start`."""
    view = context.make_array(kind)(context, builder)
    size = context.get_constant(types.intp, kind.dtype.bitwidth // 8)
    sizes = [context.get_constant(types.intp, length) for length in shape]
    context.populate_array(
        view, data=start, shape=sizes, strides=strides, itemsize=size, meminfo=None
    )
    return view._getvalue()


def column_maker(servers: int) -> Any:
    """Return an intrinsic `column(table, run)` that gives `table[:servers, run]`, read-only."""

    def column(_: Any, table: Any, run: Any) -> Any:
        kind = types.Array(table.dtype, 1, "A", readonly=True)

        def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
            whole = context.make_array(table)(context, builder, arguments[0])
            start = builder.gep(whole.data, [arguments[1]])
            stride = builder.extract_value(whole.strides, 0)
            return _view(context, builder, kind, start, [servers], [stride])

        return kind(table, types.intp), generate

    return intrinsic(column)


def memory_maker(shape: tuple[int, ...]) -> Any:
    """Return an intrinsic `memory_of(memories, run)` that gives `memories[run]`, of this shape."""
    example = np.empty(shape)

    def memory_of(_: Any, memories: Any, run: Any) -> Any:
        kind = types.Array(memories.dtype, len(shape), "C")

        def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
            whole = context.make_array(memories)(context, builder, arguments[0])
            offset = builder.mul(arguments[1], context.get_constant(types.intp, example.size))
            strides = [context.get_constant(types.intp, stride) for stride in example.strides]
            return _view(context, builder, kind, builder.gep(whole.data, [offset]), shape, strides)

        return kind(memories, types.intp), generate

    return intrinsic(memory_of)


class _StateType(types.NamedTuple):  # type: ignore[misc]
    """The Numba type of a `CompiledState` in which one field is a compile-time constant."""

    def __unliteral__(self) -> Any:
        """Return this type unchanged, so that Numba keeps the constant across function calls."""
        return self


register_model(_StateType)(models.TupleModel)


def constant_maker(field: str, value: int) -> Any:
    """Return an intrinsic `with_constant(state)` that makes a field a compile-time constant.

    The intrinsic returns the same state, with the field's value as part of its type. This is needed
    because LLVM optimises a function before inlining it. A loop whose length is known only after
    inlining may not be unrolled, which prevents vectorisation of the enclosing loop over runs.
    """

    def with_constant(_: Any, state: Any) -> Any:
        kinds = list(state)
        kinds[state.fields.index(field)] = types.literal(value)

        def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
            if context.enable_nrt:  # the result is a second reference to the state's generator
                context.nrt.incref(builder, state, arguments[0])
            return arguments[0]

        return _StateType(kinds, state.instance_class)(state), generate

    return intrinsic(with_constant)
