"""Studies: models compared on one product, and the analyses of what drives the answer.

``files`` reads a study, ``analyses`` carries it out, and ``record`` stores what it found.
"""
