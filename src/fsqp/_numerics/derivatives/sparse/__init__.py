"""Differences that use a Jacobian's pattern. These files import SciPy, so they are loaded only when needed.

| file | job |
| --- | --- |
| `colouring` | groups of columns that one probe can measure together |
| `differences` | a sparse Jacobian from one or two probes for each group |
| `search` | finding a pattern by group testing |
| `pattern` | one function's pattern: given or found, checked at every point, and widened |
"""
