"""The Python side: the public signatures, and how their arguments and functions become a `Request`."""
