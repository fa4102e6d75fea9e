"""Running a study: each model, then its calibration, sweeps, attributions and uncertainties."""
