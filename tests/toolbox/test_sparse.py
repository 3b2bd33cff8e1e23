"""Sparse matrices stay sparse on their way to the solver. check_sparse.m has the side of a script."""

import numpy as np
import scipy.sparse as sparse

from fsqp._octave.encoding import decode, encode
from fsqp._toolbox.functions import Reading, UserFunction
from fsqp._toolbox.reading.arguments import Arguments
from fsqp._toolbox.table import SOLVERS


def test_any_value_comes_back_from_its_encoding():
    matrix = sparse.csr_array(([2.0], ([7], [999_998])), shape=(10, 10**6))
    item = encode({"A": matrix, "parts": ["é", np.arange(24.0).reshape(2, 3, 4), None, 3], "none": {}})
    found = decode(item)
    assert item.size < 100 and (found["A"] != matrix).nnz == 0 and found["none"] == {}
    text, block, empty, number = found["parts"]
    assert (text, block[1, 2, 3], empty.shape, number.item()) == ("é", 23, (0, 0), 3)


def test_arguments_and_readings_keep_them():
    class Squares(UserFunction):
        def outputs(self, x, count):
            return x[:2] ** 2, x[:0], sparse.diags_array(2 * x[:2], shape=(3, 2)).tocsr(), x[:0]

    arguments = Arguments(SOLVERS["fmincon"], {"x0": [1, 2, 3], "A": sparse.eye(3), "b": [1, 1, 1]}, print)
    rows = Reading(Squares("nonlcon"), is_gradient=True)(arguments.x0, None, None)
    assert sparse.issparse(arguments.A) and sparse.issparse(rows)
    assert rows.toarray().tolist() == [[2, 0, 0], [0, 4, 0]]
