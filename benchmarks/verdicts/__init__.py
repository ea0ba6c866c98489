"""Simulated tests of known truth, with crews' mistakes, and the verdicts that they get."""
