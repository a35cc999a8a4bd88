"""Every linear operation of the engine, as one kind of program: `row = Σ weight × other row`.

Rows are computed in order and may read earlier results, so substitution through a triangular factor
is a program just as a sparse product is.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from fragilis.core.arrays import Floats, Integers
from fragilis.engine.simd.jit import kernel
from fragilis.engine.simd.lanes import Rows, load, spread, store


class Program(NamedTuple):
    targets: NDArray[np.uint32]
    ends: NDArray[np.uint32]
    sources: NDArray[np.uint32]
    weights: Floats


Block = tuple[Integers, list[tuple[Any, Integers]]]
"""Target rows, and the (matrix, source rows) products whose sum they receive."""


def program(*blocks: Block) -> Program:
    """Flatten blocks into a program."""
    targets, counts, sources, weights = [], [], [], []
    for rows, products in blocks:
        matrix = sparse.csr_array(sparse.hstack([sparse.csr_array(m) for m, _ in products]))
        matrix.eliminate_zeros()
        matrix.sort_indices()
        targets.append(rows)
        counts.append(np.diff(matrix.indptr))
        sources.append(np.concatenate([columns for _, columns in products])[matrix.indices])
        weights.append(matrix.data)
    return Program(
        np.concatenate(targets).astype(np.uint32),
        np.cumsum(np.concatenate(counts)).astype(np.uint32),
        np.concatenate(sources).astype(np.uint32),
        np.concatenate(weights).astype(np.float64),
    )


@kernel
def execute(steps: Program, state: Rows) -> None:
    targets, ends, sources, weights = steps
    j = np.uint64(0)
    for i in range(targets.size):
        total = spread(0.0)
        while j < ends[i]:  # rows are short, and LLVM would unroll a loop whose count it knew
            total = total + weights[j] * load(state, sources[j])
            j += np.uint64(1)
        store(state, targets[i], total)
