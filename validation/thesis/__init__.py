"""Finkelstein's (1997) simulations, replayed with his own random numbers."""
