"""Which of many bounding boxes meet another."""

import numpy as np
from numpy.typing import ArrayLike

from ifc_bridge.model import Floats


class Boxes:
    def __init__(self, boxes: ArrayLike) -> None:
        """Each as its low corner and then its high one."""
        lows, highs = np.reshape(boxes, (-1, 2, 3)).transpose(1, 2, 0)
        # One comparison then tests all six sides, along rows that lie together in memory.
        self._sides = np.ascontiguousarray(np.vstack([lows, -highs]))

    @property
    def bounds(self) -> tuple[Floats, Floats]:
        least = self._sides.min(axis=1)
        return least[:3], -least[3:]

    def meeting(self, low: Floats, high: Floats) -> list[int]:
        return (
            np.logical_and.reduce(self._sides <= np.concatenate([high, -low])[:, None]).nonzero()[0].tolist()
        )
