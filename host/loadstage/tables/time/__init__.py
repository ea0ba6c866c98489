"""The time of each row, however the table tells it."""
