"""The screens of a running test. They see a `Status`, and send `Command`s."""
