"""Running a product over scenarios, block by block."""

from stochalm._engine.advancing import advance
from stochalm._engine.checking import check_focus, check_run
from stochalm._engine.cluster import connect
from stochalm._engine.result import Result
from stochalm._engine.running import run
from stochalm._engine.simulation import simulate, simulate_blocks
