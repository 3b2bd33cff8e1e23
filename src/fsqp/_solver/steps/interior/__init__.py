"""The interior step, for large sparse problems.

| file | job |
| --- | --- |
| `step` | the inertia correction and the line search |
| `barrier`, `progress` | the barrier term and its parameter; telling that the steps get nowhere |
| `form`, `objective_scale` | the scaled problem, with its slacks and a minimax problem's level |
| `newton`, `centrality`, `kkt` | the Newton step and its feasible trial points; its correction; the linear system |
| `multipliers`, `filter` | the dual variables; which trial points are accepted |
| `phase_one`, `restoration`, `penalty` | the first point; a way back to the equalities; the search that both use |
| `warm` | the multipliers of an earlier run |
| `saddle` | a direction of negative curvature |
| `hessians` | the models of the Lagrangian's Hessian |
"""
