"""Connecting to a Dask cluster."""

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager

from stochalm._support import require_extra


@contextmanager
def connect(address: str, *, timeout: float = 4.0) -> Iterator[Executor]:
    """An executor on the Dask scheduler at ``address``, such as "tcp://host:8786"."""
    distributed = require_extra("distributed", "dask")
    try:
        client = distributed.Client(address, timeout=timeout, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ValueError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        yield client.get_executor(pure=False)
