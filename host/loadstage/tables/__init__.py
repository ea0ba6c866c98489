"""Tables of readings that people bring."""
