"""A result as an engineer shows it: `fsqp.report` and `fsqp.plot`."""
