"""Working memory that is used again.

Fresh pages cost more to touch than a small fit costs to solve. The kernel reads nothing that it
has not first written for the sample at hand, so no result depends on what the memory held.
"""

from collections import deque
from collections.abc import Callable
from typing import Generic, TypeVar

from lassodist.solver.arrays import Shape

Memory = TypeVar("Memory")
_LARGEST_KEPT = 2**28  # bytes


class Pool(Generic[Memory]):
    """Lock-free, since `give` is called by finalisers; a deque's ends are thread-safe."""

    def __init__(self, allocate: Callable[[Shape], Memory], capacity: int) -> None:
        self._allocate = allocate
        self._idle: deque[tuple[Shape, Memory]] = deque(maxlen=capacity)

    def take(self, shape: Shape) -> Memory:
        for _ in range(len(self._idle)):
            try:
                kept_shape, memory = self._idle.pop()
            except IndexError:
                break  # another thread was quicker
            if kept_shape == shape:
                return memory
            self._idle.appendleft((kept_shape, memory))
        return self._allocate(shape)

    def give(self, shape: Shape, memory: Memory) -> None:
        if shape.bytes <= _LARGEST_KEPT:
            self._idle.append((shape, memory))
