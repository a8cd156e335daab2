"""What follows from a cable's length and load alone: its loss, and the least length that strings can have."""

import numpy as np


def electrical_loss(watts: np.ndarray, shares: np.ndarray, volts: float, ohms: float) -> float:
    """The share of the energy that a three-phase cable loses as 3 I² R, at a power factor of 1.

    It carries `watts` for `shares` of the time, with `volts` between phases and `ohms` in each conductor.
    """
    mean = float(shares @ watts)
    return ohms * float(shares @ watts**2) / volts**2 / mean if mean > 0 else 0.0


def least_share(distance: np.ndarray, spacing: float, capacity: int) -> np.ndarray:
    """Strings are no shorter than the sum of this over their WECs, less `shortfall_at_hub` spacings.

    A string reaches its furthest WEC, `distance` from the hub, and each of its links is a spacing or longer.
    """
    return np.maximum(spacing, distance / capacity)


def shortfall_at_hub(wecs: int) -> float:
    """The most by which the links to the hub can fall short of a spacing each, in spacings."""
    # Two WECs' distances from any point add up to 1 or more, and three to √3. A circle that holds four, five
    # or six is no smaller than the one through their regular polygon.
    nearest = [0, 1, np.sqrt(3) - 1, *(0.5 / np.sin(np.pi / np.array([4, 5])))]
    return float(np.sum(1 - np.array(nearest[:wecs])))
