"""The warning that a figure deserves less trust than its digits suggest."""

import sys
import warnings


class ReliabilityWarning(UserWarning):
    """Too few scenarios, a moment that may be infinite, or a fit that did not converge."""


def warn(message: str) -> None:
    """Issue a ReliabilityWarning, attributed to the first caller outside this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("stochalm."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, ReliabilityWarning, stacklevel=level)
