"""From a problem to a result: both phases in order, and what is checked between and after them."""
