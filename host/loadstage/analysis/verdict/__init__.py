"""The checks, the evidence for them, the warnings and the verdict."""
