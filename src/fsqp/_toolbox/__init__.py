"""The door for scripts written for the Optimization Toolbox. `calls` is its Python side, and `_serve` its .m side.

An *output* is one of the results of a MATLAB function: ``[c, ceq, GC, GCeq] = nonlcon(x)`` has four.
"""
