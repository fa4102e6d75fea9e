"""One module a subject. Each defines ``checks()``, which yields ``validation.check.Check``."""
