from numpy.random import BitGenerator

from stablecore._types import FloatArray

def fill(
    out: FloatArray,
    bit_generator: BitGenerator,
    alpha: float,
    beta: float,
    loc: float,
    scale: float,
    s1: bool,
) -> None: ...
def transform(
    out: FloatArray,
    u_angle: FloatArray,
    u_exponential: FloatArray,
    alpha: float,
    beta: float,
    loc: float,
    scale: float,
    s1: bool,
) -> None: ...
