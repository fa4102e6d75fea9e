"""Study files: their keys, the models and products that they describe, and their refusals."""
