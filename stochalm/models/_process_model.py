"""What the models that take a process share: their checks, and the record of a fit."""

from collections.abc import Mapping
from typing import Any, Self

from stochalm._support import Array, warn
from stochalm.models._base import Model
from stochalm.models._shocks import check_carries_scale, check_is_standard, highest_drift
from stochalm.processes import Estimation, Process
from stochalm.processes._facts import long_run_drift, typical_volatility
from stochalm.processes._fitting import ProcessFit
from stochalm.shocks import Shock

_RECORD = "_fit_record"


class Resampled(dict[str, Any]):
    """A bootstrap history, which remembers the ``observed`` log changes.

    A refit takes its parameters from the bootstrap history but its starting state from the real
    one. Today's volatility is known, and varying it would overstate parameter uncertainty.
    """

    def __init__(self, columns: Mapping[str, Any], observed: Array, periods_per_year: int) -> None:
        super().__init__(columns)
        self.observed, self.periods_per_year = observed, periods_per_year


class ProcessModel(Model):
    """A model with the fields ``process`` and ``shock``."""

    @property
    def estimation(self) -> Estimation | None:
        """The log-likelihood, AIC, standard errors and convergence flag of a fitted model.

        It is None unless the process and the shock are those that ``fit`` found by likelihood.
        """
        fit, _ = self._record
        return fit.estimation if fit and self._parts == (fit.process, fit.shock) else None

    def replace(self, **changes: object) -> Self:
        """A copy with some fields changed, checked like a new value."""
        changed = super().replace(**changes)
        if _RECORD in self.__dict__:
            changed.__dict__[_RECORD] = self.__dict__[_RECORD]
        return changed

    @property
    def _parts(self) -> tuple[Process, Shock]:
        return self.__dict__["process"], self.__dict__["shock"]

    @property
    def _record(self) -> tuple[ProcessFit | None, Mapping[str, Any]]:
        """The fit that made the model, and the options with which it read the history."""
        fit, reading = self.__dict__.get(_RECORD, (None, {}))
        return fit, reading

    @classmethod
    def _from_fit(
        cls, fit: ProcessFit, history: object, reading: Mapping[str, Any], **fields: object
    ) -> Self:
        for doubt in fit.doubts:
            warn(doubt)
        if isinstance(history, Resampled):
            fit = fit.continuing(history.observed)
        model = cls.model_validate({"process": fit.process, "shock": fit.shock, **fields})
        # Beside the fields and not among them, so that it is neither compared nor written out.
        model.__dict__[_RECORD] = fit, reading
        return model

    def _check_process(self, periods_per_year: int) -> bool:
        """Whether the units seem right, with a warning if not. An unusable law is refused."""
        process, shock = self._parts
        process.check(shock, periods_per_year)
        volatility, drift = typical_volatility(process), long_run_drift(process)
        if volatility is not None:
            check_is_standard(shock, volatility)
        elif not check_carries_scale(shock, "shock", periods_per_year):
            return False
        if volatility is not None and volatility >= 1:
            figure = f"volatility of {volatility:.0%}"
        elif abs(drift) >= highest_drift(periods_per_year):
            figure = f"drift of {drift:.0%} a period"
        else:
            return True
        warn(f"the process has a {figure}; its parameters are fractions, not percentages")
        return False
