"""What a set of rates is for, and the fields of a table of them."""

from dataclasses import dataclass

from stochalm._tables import TableField

# Ages and years have no unit to convert, since a cell may be a label such as '110+'.
AGE = TableField(("age", "attained age", "age x", "exact age", "age years", "x", "Row\\Column"))
SEX = TableField(("sex", "gender", "geschlecht", "sexe", "sexo"))
YEAR = TableField()


@dataclass(frozen=True)
class Purpose:
    """Rates from ``least`` to ``greatest`` are possible."""

    name: str
    least: float
    greatest: float
    rate: TableField
    """Declares the fields ``rate``, ``male`` and ``female``."""
    others: str
    """A pattern for the names of other rates, which a table's only column may hold instead."""

    def fault(self, rate: float) -> str | None:
        if self.least <= rate <= self.greatest:
            return None
        return f"a {self.name} rate must be from {self.least:g} to {self.greatest:g}, not {rate:g}"


# The usual range is for one rate at every age. What is usual in a table depends on its ages.
MORTALITY = Purpose(
    "mortality",
    0,
    1,
    TableField(
        (
            *("qx", "q", "mortality", "mortality rate", "death probability", "rate"),
            *("probability of death", "probability of dying", "sterbewahrscheinlichkeit"),
        ),
        "rate",
        (2e-5, 0.1),
        prefix="rate",
    ),
    "improv|scale|^gx?$|lapse|surrender|surviv(?!or$)|central|force|hazard|überleb|expect|"
    "disab.*incid|morbid|withdraw|monthly|quarterly",
)
# No published scale comes near these limits, and most scales in percent pass them.
IMPROVEMENT = Purpose(
    "yearly improvement",
    -0.2,
    0.2,
    TableField(("improvement", "gx", "g", "scale", "rate"), "rate", (0.0005, 0.1), prefix="rate"),
    "^q[xy]?$|^(mortality|death)(rate|probability)?$|lapse|surrender|surviv",
)
