"""The acceptance criteria of a hold, and the evidence that each needs."""
