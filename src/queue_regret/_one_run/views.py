"""What compiled code sees of one run: its part of each array, and the number of servers.

All sizes are constants of the code, so that most checks of an index need no time. The views own
nothing, so no references to them are counted.
"""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic, models, register_model


def _view(context: Any, builder: Any, kind: Any, start: Any, shape: Any, strides: Any) -> Any:
    view = context.make_array(kind)(context, builder)
    size = context.get_constant(types.intp, kind.dtype.bitwidth // 8)
    sizes = [context.get_constant(types.intp, length) for length in shape]
    context.populate_array(
        view, data=start, shape=sizes, strides=strides, itemsize=size, meminfo=None
    )
    return view._getvalue()


def column_maker(servers: int) -> Any:
    """`column(table, run)` is `table[:servers, run]`, read-only."""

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
    """`memory_of(memories, run)` is `memories[run]`."""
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
    def __unliteral__(self) -> Any:
        """Numba would otherwise forget the constant in a call."""
        return self


register_model(_StateType)(models.TupleModel)


def constant_maker(field: str, value: int) -> Any:
    """`with_constant(state)` is that state, with a field's value as a part of its type.

    LLVM optimises a function before it inlines it. A loop whose length it learns only afterwards
    may stay a loop, and that keeps the runs around it from sharing instructions.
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
