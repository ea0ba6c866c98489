"""The parts of a hold: its clock, its rules, its warnings and the guard on its release."""
