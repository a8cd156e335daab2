"""Which compute devices to use."""

from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import jax

from wec_jax.errors import InputError, refuse_unknown

_CHOICES = ("auto", "cpu", "gpu")
_INSTALL = (
    "With an NVIDIA card and its driver, install CUDA support "
    'from the wecjax folder: pip install ".[cuda]" (or: pip install "jax[cuda12]").'
)


def find_devices(choice: str) -> list[Any]:
    """The devices for 'auto', 'cpu' or 'gpu'. Asking for a GPU never falls back to the CPU."""
    choice = _checked(choice)
    try:
        jax.default_backend()
    except (RuntimeError, AssertionError) as error:  # the latter, where no back end that was named exists
        raise InputError(
            f"JAX cannot start with JAX_PLATFORMS={jax.config.values['jax_platforms'] or ''}. {_INSTALL} "
            f"Otherwise unset JAX_PLATFORMS, or use --device cpu.{f' JAX said: {error}' * bool(str(error))}"
        ) from None
    if choice != "cpu":
        try:
            return jax.local_devices(backend="gpu")
        except RuntimeError as error:
            if choice == "gpu":
                raise InputError(
                    f"No GPU is available to JAX. {_INSTALL} Otherwise use --device cpu. JAX said: {error}"
                ) from None
    try:
        return jax.local_devices(backend="cpu")[:1]
    except RuntimeError:
        raise InputError("JAX_PLATFORMS leaves out the CPU. Add it, as in JAX_PLATFORMS=cuda,cpu.") from None


def on_device(choice: str) -> AbstractContextManager[Any]:
    """Keep this thread's work to a device, and that of the threads of `in_order`. Nothing global changes."""
    device = find_devices(choice)[0]
    chosen = jax.config.jax_default_device or jax.local_devices()[0]  # type: ignore[attr-defined]
    leave = _checked(choice) == "auto" or getattr(chosen, "platform", chosen) == device.platform
    return nullcontext() if leave else jax.default_device(device)


def use_device(choice: str) -> None:
    """Keep all threads to a device; under 'cpu', no GPU is started. This is global: only programs call it."""
    if _checked(choice) == "cpu":
        jax.config.update("jax_platforms", "cpu")
    device = find_devices(choice)[0]
    if device.platform != jax.default_backend():
        jax.config.update("jax_default_device", device)


def describe(devices: Sequence[Any], threads: int) -> str:
    """The devices in a few words."""
    if devices[0].platform == "cpu":
        return f"cpu ({threads} core{'s' * (threads > 1)})"
    return f"{devices[0].platform} ({len(devices)} × {devices[0].device_kind})"


def _checked(choice: str) -> str:
    word = str(choice).strip().lower()
    refuse_unknown([word], _CHOICES, "Unknown device")
    return word
