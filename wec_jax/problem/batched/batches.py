"""Pricing a batch of any shape at the kernel's full speed: called directly, or under `jit` and `vmap`."""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array

from wec_jax.compiler import compiler_options, in_blocks
from wec_jax.problem.batched.encoding import Encoding
from wec_jax.threads import in_order, usable_cores

_CPU_BLOCK = 2**14  # WECs priced together: few enough to stay in a core's cache
_GPU_BLOCK = 2**24
_CPU_CALL = 32  # blocks in one call from Python
_LINE, _LINE_BYTES = 16, 64  # a cache line, in float32 and in bytes


class Pricer:
    """`price(encoding, *arrays, layouts)` for any number of layouts, in bounded memory.

    `layout` is the shape and type of one. `checked` refuses or mends what a cast to that type would spoil.
    """

    def __init__(
        self,
        price: Callable[..., Array],
        encoding: Encoding,
        arrays: Any,
        layout: jax.ShapeDtypeStruct,
        checked: Callable[[Any], Any],
    ) -> None:
        self._arrays, self._layout, self._checked = arrays, layout, checked
        self._programs: dict[int, Callable[..., Array]] = {}
        self._platform = next(iter(jax.tree.leaves(arrays)[0].devices())).platform
        self._on_cpu = self._platform == "cpu"
        block = _odd_lines((_CPU_BLOCK if self._on_cpu else _GPU_BLOCK) // encoding.wecs)
        self._program = _Program(price, encoding, block)

    def __call__(self, values: Any) -> Array:
        """A value for each layout."""
        batch, flat_shape = self._shapes(values)
        if not flat_shape[0]:
            return jnp.zeros(batch, jnp.float32)
        if isinstance(values, jax.core.Tracer):
            return self._traced(self._checked(values).astype(self._layout.dtype))
        size, module = self._size_for(flat_shape[0]), np if self._on_cpu else jnp
        program, starts = self._compiled(size), range(0, flat_shape[0], size)

        def call(start: int) -> Any:
            part = self._checked(flat[start : start + size])
            whole = (_aligned if self._on_cpu else _padded)(part, size, self._layout.dtype)
            return module.asarray(program(self._arrays, whole, np.int32(len(part))))[: len(part)]

        with jax.ensure_compile_time_eval():
            source = module if isinstance(values, jax.Array) else np  # JAX would wrap an int64 unchecked
            flat = source.asarray(values).reshape(flat_shape)
            threads = min(usable_cores(), len(starts)) if self._on_cpu else 1
            parts = list(in_order(call, starts, threads) if threads > 1 else map(call, starts))
            return jax.device_put(module.concatenate(parts).reshape(batch))

    def _shapes(self, values: Any) -> tuple[tuple[int, ...], tuple[int, ...]]:
        """That of the batch, and that of the values with the batch as one axis."""
        batch = values.shape[: values.ndim - self._layout.ndim]
        return batch, (math.prod(batch), *self._layout.shape)

    def _traced(self, values: Array) -> Array:
        """Inside the user's own program. The axes of each `vmap` join the batch."""

        @jax.custom_batching.custom_vmap
        def priced(values: Array) -> Array:
            batch, flat_shape = self._shapes(values)
            if not flat_shape[0]:
                return jnp.zeros(batch, jnp.float32)
            return _jitted(self._program)(self._arrays, values.reshape(flat_shape)).reshape(batch)

        priced.def_vmap(lambda size, batched, values: (priced(values), batched[0]))
        return priced(values)

    def _size_for(self, count: int) -> int:
        """Calls come in a few sizes, so that compilations level off. Empty blocks cost nothing."""
        size = block = self._program.block
        while size >= 8 * max(count, _LINE):
            size = _odd_lines(size // 8)
        return size * _CPU_CALL if size == block and self._on_cpu else size

    def _compiled(self, size: int) -> Callable[..., Array]:
        if size not in self._programs:
            arrays = jax.tree.map(
                lambda a: jax.ShapeDtypeStruct(a.shape, a.dtype, sharding=a.sharding), self._arrays
            )
            layouts = jax.ShapeDtypeStruct((size, *self._layout.shape), self._layout.dtype)
            self._programs[size] = _compile(self._program, self._platform, arrays, layouts)
        return self._programs[size]


@dataclass(frozen=True)
class _Program:
    price: Callable[..., Array]
    encoding: Encoding
    block: int

    def __call__(self, arrays: Any, layouts: Array, used: Array | None = None) -> Array:
        return in_blocks(
            functools.partial(self.price, self.encoding, *arrays), layouts, self.block, used=used
        )


_jitted = functools.lru_cache(maxsize=64)(jax.jit)


@functools.lru_cache(maxsize=64)
def _compile(program: _Program, platform: str, *shapes: Any) -> Callable[..., Array]:
    return _jitted(program).lower(*shapes, np.int32(0)).compile(compiler_options(platform))


def _odd_lines(count: int) -> int:
    """About so many. With an even number of lines, a layout's WECs compete for a few sets of the cache."""
    return (count // _LINE | 1) * _LINE


def _aligned(part: np.ndarray, size: int, kind: Any) -> np.ndarray:
    """`size` layouts that begin with `part`, on a cache line, where XLA takes them without a copy."""
    if (len(part), part.dtype, part.ctypes.data % _LINE_BYTES) == (size, kind, 0):
        return part
    length = size * part[0].size * kind.itemsize
    raw = np.empty(length + _LINE_BYTES, np.uint8)
    whole = raw[-raw.ctypes.data % _LINE_BYTES :][:length].view(kind).reshape(size, *part.shape[1:])
    whole[: len(part)] = part
    return whole


def _padded(part: Any, size: int, kind: Any) -> Array:
    return jnp.pad(part.astype(kind), [(0, size - len(part))] + [(0, 0)] * (part.ndim - 1))
