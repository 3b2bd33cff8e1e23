"""The one solver: arrays in, arrays out."""
