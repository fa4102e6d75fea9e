"""Running a product over scenarios, block by block."""

from stochalm._engine.cluster import connect
from stochalm._engine.result import Result
from stochalm._engine.running import check_run, run
from stochalm._engine.simulation import simulate, simulate_blocks

__all__ = ["Result", "check_run", "connect", "run", "simulate", "simulate_blocks"]
