"""A batch's arrays as the kernels take them: in blocks, each with a member in every lane."""

import math

import numpy as np

from malariafit.arrays import Array
from malariafit.model.griffin.lanes import ROW_BYTES


class BlockLayout:
    """For a batch of `size` members. The last block's spare lanes repeat the last member."""

    def __init__(self, size: int, single_precision: bool):
        self.size = size
        self._dtype: type = np.float32 if single_precision else np.float64
        lanes = ROW_BYTES // np.dtype(self._dtype).itemsize
        self.n_blocks = math.ceil(size / lanes)
        self._members = np.minimum(np.arange(self.n_blocks * lanes), size - 1)
        self.no_rows = np.empty((self.n_blocks, 0, lanes), self._dtype)

    def zeros(self, *shape: int) -> Array:
        """[block, *shape, lane], with rows that start where the processor's cache lines do."""
        n_bytes = self.n_blocks * math.prod(shape) * ROW_BYTES
        buffer = np.zeros(n_bytes + ROW_BYTES, np.uint8)
        start = -buffer.ctypes.data % ROW_BYTES
        return buffer[start : start + n_bytes].view(self._dtype).reshape(self.n_blocks, *shape, -1)

    def pack_row(self, row: Array) -> Array:
        """From [member] to [block, lane]."""
        return row[self._members].reshape(self.n_blocks, -1)

    def pack(self, array: Array) -> Array:
        """From [..., member] to [block, row, lane]."""
        rows = array.reshape(-1, self.size)
        if self.size < len(self._members):
            rows = rows[:, self._members]
        blocks = self.zeros(len(rows))
        blocks[:] = rows.reshape(len(rows), self.n_blocks, -1).swapaxes(0, 1)
        return blocks

    def unpack(self, blocks: Array) -> Array:
        """From [block, ..., lane] to [..., member], in double precision."""
        moved = np.array(blocks.transpose(*range(1, blocks.ndim - 1), 0, -1), float, order="C")
        return moved.reshape(*moved.shape[:-2], -1)[..., : self.size]
