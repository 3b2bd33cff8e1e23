"""The ways from one iterate to the next."""
