"""The base of every shock law, model and product."""

from typing import Self

from pydantic import BaseModel, ConfigDict


class Parameters(BaseModel):
    """An immutable value, checked when made. Its fields are also its keys in a study file."""

    # Building each schema on first use keeps start-up short.
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    def replace(self, **changes: object) -> Self:
        """A copy with some fields changed, checked like a new value."""
        fields = {name: getattr(self, name) for name in self.model_fields_set}
        return self.model_validate(fields | changes)
