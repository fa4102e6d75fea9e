"""``scipy.special``, imported at its first use, because SciPy would slow every start."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from scipy.special import *  # noqa: F403
else:

    def __getattr__(name: str) -> object:
        if name.startswith("_"):  # Tools that look through all modules must not import SciPy.
            raise AttributeError(name)
        from scipy import special

        return getattr(special, name)
