"""A call, checked and in one form for both sides: its arguments, the values of its options, and the `Request`."""
