"""The solved model in state-space form, with its Kalman filter and smoother."""
