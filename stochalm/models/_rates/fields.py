"""Types and defaults that the fields of several rate models share."""

from typing import Annotated, Literal

from pydantic import Field

from stochalm._curves import Rate

StepsPerYear = Literal[1, 2, 4, 12]
PositiveRate = Annotated[Rate, Field(gt=0)]
Correlation = Annotated[float, Field(ge=-1, le=1)]
FASTEST_SPEED = 10
#: A yearly speed of mean reversion, for a process that needs some. Monthly steps are too coarse
#: above the limit.
Speed = Annotated[float, Field(ge=1e-4, le=FASTEST_SPEED)]
#: The yearly volatility of a log rate. The upper limit catches one typed in percent.
LogVolatility = Annotated[float, Field(ge=0, lt=3)]
#: The yearly volatility of a rate itself. The upper limit catches one typed in percent.
RateVolatility = Annotated[float, Field(ge=0, le=0.2)]
#: Over the root of the level. The upper limit catches one typed in percent.
RootVolatility = Annotated[float, Field(ge=0, le=1)]
