"""From raw values to one load and one movement, for records, tables and typed readings alike."""
