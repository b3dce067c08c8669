"""The public functions that act on a loaded model or on data: estimation, time series and optimal rules."""
