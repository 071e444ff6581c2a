"""Names for the array types used throughout.

They say what an array holds but leave its dtype open, because numpy's own annotations get the dtype of
common calls wrong (a weighted ``bincount`` is typed as integer).
"""

from typing import Any, TypeAlias

from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
BoolArray: TypeAlias = NDArray[Any]
FloatArray: TypeAlias = NDArray[Any]
IntArray: TypeAlias = NDArray[Any]
