"""Books of model points: read from tables, and summed up."""
