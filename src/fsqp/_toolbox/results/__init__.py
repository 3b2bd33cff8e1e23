"""What goes back to the user: the outputs, the display, and the calls of the output functions."""
