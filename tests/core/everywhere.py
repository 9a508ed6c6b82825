import numpy as np

from lengthwise._core import Execution, available_isas

EXECUTIONS = [Execution(threads, isa) for isa in available_isas() for threads in (1, 3)]


def everywhere(compute):
    """compute(execution), which must give the same bits however it is run."""
    first, *others = (np.asarray(compute(execution)) for execution in EXECUTIONS)
    for other in others:
        np.testing.assert_array_equal(other, first)
    return first
