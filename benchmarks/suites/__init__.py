"""One module a subject. Each defines ``comparisons()``, which yields ``timing.Comparison``."""
