"""What each kind of test adds to a result."""
