"""The published iteration.

Panier and Tits (1993) give the monotone step, Bonnans, Panier, Tits and Zhou (1992) the nonmonotone one, and
Zhou and Tits (1993) the minimax form.
"""
