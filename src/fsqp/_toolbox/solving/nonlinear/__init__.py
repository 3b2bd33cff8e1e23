"""The solvers that rest on our own: fmincon, fminimax, fgoalattain and fseminf."""
