"""The logger to which the solver tells what it did. All is at DEBUG, so it is silent unless a user asks for it."""

import logging

LOG = logging.getLogger("fsqp")
