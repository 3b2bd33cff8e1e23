"""The front end for scripts written for the Optimization Toolbox. `python` is one side, and `_serve` the .m side.

Each side makes a `Request` (`reading`), which `solving` hands to the engine that `table` names, and `results` shapes
the answer. `search` makes many requests. Pickles name `options`, `structs` and `search.objects`, so those cannot move.

An *output* is one of the results of a MATLAB function: ``[c, ceq, GC, GCeq] = nonlcon(x)`` has four.
"""
