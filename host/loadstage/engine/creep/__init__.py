"""The estimator, which tells creep from noise and from the response to the pump."""
