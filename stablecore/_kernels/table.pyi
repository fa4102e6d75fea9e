from enum import IntEnum
from typing import final

class Curve(IntEnum):
    LOG_DENSITY = 0
    LOGIT = 1
    QUANTILE = 2

@final
class Table:
    def __new__(cls, curve: Curve, alpha: float, beta: float) -> Table: ...
    @property
    def nbytes(self) -> int: ...
