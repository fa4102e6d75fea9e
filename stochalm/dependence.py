"""How correlated shocks move together, apart from the law of each.

Every construction starts from correlated standard normals, and a correlation matrix is that of
these normals. For continuous laws a correlation r gives Kendall's tau of (2 / pi) arcsin(r), which
needs no variance.
"""

from stochalm.shocks._dependence import Dependence, Elliptical, GaussianCopula, StudentCopula

__all__ = ["Dependence", "Elliptical", "GaussianCopula", "StudentCopula"]
