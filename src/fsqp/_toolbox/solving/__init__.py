"""The work behind each solver. A module that the table names has ``solve(request, choices, reporter) -> Answer``.

No engine's word for success is taken on trust: its x is checked against the user's own arguments first.
"""
