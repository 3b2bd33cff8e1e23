"""The front end for scripts written for the Optimization Toolbox. `calls` is its Python side, and `_serve` its .m side.

Each side makes a `Request`, and `solve` hands it to the engine that the table in `solvers` names. `search` makes many.

An *output* is one of the results of a MATLAB function: ``[c, ceq, GC, GCeq] = nonlcon(x)`` has four.
"""
