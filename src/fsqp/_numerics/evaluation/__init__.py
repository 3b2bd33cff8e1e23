"""From the user's functions to the values that the steps work on.

An output is one number that a user's function returns. A row is an output with the sign and offset that make it an
objective F, an inequality c <= 0 or an equality h = 0. An absolute value, or a pair of limits, makes two rows of one
output.
"""
