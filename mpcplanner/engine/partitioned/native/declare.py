"""How kernels and their data are declared.

A `Block` reaches a kernel as one pointer, like a C struct, and its arrays as bare pointers.
So kernels allocate nothing, raise nothing and never need the GIL.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast, get_args

import numpy as np
from numpy.typing import NDArray

Indices = NDArray[np.int32]
Bytes = NDArray[np.int8]
Function = TypeVar("Function", bound=Callable[..., Any])

KERNELS: list["Kernel"] = []
STEPS: dict[Callable[..., Any], bool] = {}  # and whether each is inlined


class Kernel:
    """Runs its source, slowly but with every index checked, until `library.load` has run."""

    def __init__(self, source: Callable[..., Any]) -> None:
        self.source = self.run = source
        self.symbol = f"mpcplanner_{source.__name__}"

    def __call__(self, *arguments: Any) -> Any:
        return self.run(*arguments)


def kernel(function: Function) -> Function:
    """A compiled function that Python calls. Its annotations are its signature."""
    KERNELS.append(Kernel(step(function)))
    return cast(Function, KERNELS[-1])


def step(function: Function) -> Function:
    """A compiled function that only kernels call."""
    STEPS[function] = False
    return function


def inlined(function: Function) -> Function:
    """A `step` that is too small and too often run to be worth a call."""
    STEPS[function] = True
    return function


def element_type(array_hint: Any) -> Any:
    return get_args(get_args(array_hint)[1])[0]


class Block:
    """Annotated fields (ints, floats, arrays and other blocks) that kernels share with Python."""

    def __init_subclass__(cls) -> None:
        for slot, (name, hint) in enumerate(cls.__annotations__.items()):
            setattr(cls, name, _Field(name, slot, hint))

    def __new__(cls, *_: Any) -> Any:
        block = super().__new__(cls)
        slots = np.zeros(len(cls.__annotations__), np.int64)
        floats, address = slots.view(np.float64), slots.ctypes.data
        # `_as_parameter_` is what ctypes passes in the block's place.
        block.__dict__.update(_ints=slots.data, _floats=floats.data, _as_parameter_=address)
        return block


class _Field:
    """Keeps a block's eight-byte slot in step with its attribute."""

    def __init__(self, name: str, slot: int, hint: Any) -> None:
        self.name, self.slot, self.hint = name, slot, hint
        self.element = element_type(hint) if get_args(hint) else None

    def __get__(self, block: Any, _owner: type) -> Any:
        if self.hint is int:
            return block._ints[self.slot]
        if self.hint is float:
            return block._floats[self.slot]
        return block.__dict__[self.name]

    def __set__(self, block: Any, value: Any) -> None:
        if self.hint is int:
            block._ints[self.slot] = int(value)
        elif self.hint is float:
            block._floats[self.slot] = float(value)
        elif self.element:
            array = block.__dict__[self.name] = np.ascontiguousarray(value, self.element)
            block._ints[self.slot] = array.ctypes.data
        else:
            block.__dict__[self.name] = value
            block._ints[self.slot] = value._as_parameter_
