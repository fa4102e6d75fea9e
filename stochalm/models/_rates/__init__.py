"""Interest-rate models, one family a file."""
