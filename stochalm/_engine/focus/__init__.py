"""Importance sampling for any model that draws through ``Streams``.

A run is *focused* on a ruin probability by drawing its shocks from a *proposal*, a law under which
such losses are common. ``pilot`` learns the ``proposal``, by the updates in ``learning``, and
``streams`` hands the model its shocks.
"""
