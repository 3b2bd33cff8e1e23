"""AC optimal power flow on seeded grids, in polar form and per unit.

Each grid is feasible, since its loads and ratings are fitted to a planted operating point. A few short ties have a tap
and a phase shift. They carry huge flows at the flat start, which therefore breaks their ratings.
"""

from typing import Any, NamedTuple

import casadi as ca
import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve
from scipy.spatial import KDTree

from benchmarks.sparse_families import INF, Builder, SparseProblem
from fsqp._arrays import Array, Indices

TRANSFORMERS = 3


class Branches(NamedTuple):
    starts: Indices
    ends: Indices
    resistance: Array
    reactance: Array
    charging: Array
    tap: Array
    shift: Array

    def flows(self, angle: Any, voltage: Any) -> list[Any]:
        """The real and the reactive power that enters each branch at its start, and then at its end."""
        admittance = 1 / (self.resistance + 1j * self.reactance)
        g, b, shunt = (ca.DM(one) for one in (admittance.real, admittance.imag, admittance.imag + self.charging / 2))
        i, j = self.starts.tolist(), self.ends.tolist()
        near, far, turn = voltage[i] / self.tap, voltage[j], angle[i] - angle[j] - self.shift
        cos, sin = near * far * ca.cos(turn), near * far * ca.sin(turn)
        return [
            one
            for own, across in ((near**2, sin), (far**2, -sin))
            for one in (g * (own - cos) - b * across, b * cos - g * across - shunt * own)
        ]


def _branches(random: np.random.Generator, buses: int) -> Branches:
    """A tree that grows by nearest neighbours, and further short lines that close its meshes."""
    places = random.random((buses, 2)) * buses**0.5
    parents = [np.linalg.norm(places[:k] - places[k], axis=1).argmin() for k in range(1, buses)]
    near = KDTree(places).query_pairs(1.2, output_type="ndarray")
    pairs = np.vstack((np.column_stack((parents, np.arange(1, buses))), near[random.random(len(near)) < 0.4]))
    starts, ends = np.unique(pairs, axis=0).T
    lengths = np.minimum(np.linalg.norm(places[starts] - places[ends], axis=1), 2.0)
    reactance = 1e-4 + 0.02 * lengths * np.minimum(random.lognormal(0, 1, starts.size), 4)
    is_tie = random.permutation(starts.size) < TRANSFORMERS
    reactance[is_tie] = random.uniform(5e-4, 3e-3, TRANSFORMERS)
    resistance, charging, tap, shift = (
        random.uniform(low, high, starts.size) for low, high in ((0.05, 0.3), (0, 1), (-0.03, 0.03), (-0.1, 0.1))
    )
    lines = reactance * ~is_tie
    return Branches(
        starts, ends, lines * resistance + 1e-5, reactance, lines * charging, 1 + is_tie * tap, is_tie * shift
    )


def _at_buses(places: Indices, buses: int) -> sparse.csc_matrix:
    """The matrix that sums values at the buses where they belong."""
    return sparse.csc_matrix((np.ones(places.size), (places, np.arange(places.size))), (buses, places.size))


def power_grid(buses: int, seed: int = 0) -> SparseProblem:
    """The cheapest dispatch. There are 2.4 variables for each bus."""
    random = np.random.default_rng([2, seed])
    branches, sites = _branches(random, buses), random.choice(buses, buses // 5, replace=False)
    at_starts, at_ends, at_sites = (_at_buses(one, buses) for one in (branches.starts, branches.ends, sites))

    def injections(flows: list[Any]) -> list[Any]:
        return [ca.DM(at_starts) @ flows[k] + ca.DM(at_ends) @ flows[k + 2] for k in range(2)]

    # The planted angles come from a DC flow. The voltages are smooth along the lines, and follow the taps.
    loads, outputs = random.lognormal(-1.7, 0.7, buses), random.uniform(0.5, 1.5, sites.size)
    outputs *= loads.sum() / outputs.sum()
    weighted = (at_starts - at_ends) @ sparse.diags(1 / branches.reactance)
    laplacian, surplus = weighted @ (at_starts - at_ends).T, at_sites @ outputs - loads
    angles = spsolve(laplacian + 1e-6 * sparse.eye(buses), surplus + weighted @ branches.shift)
    voltages = np.exp(spsolve(laplacian + 2 * sparse.eye(buses), 0.1 * surplus + weighted @ np.log(branches.tap)))
    planted = branches.flows(ca.DM(angles), ca.DM(voltages))
    demands = [at_sites @ outputs * share - one for share, one in zip((1, 0.2), injections(planted), strict=True)]
    carried = np.hypot(*ca.horzcat(*planted).full().reshape(-1, 2, 2).T).max(axis=0)
    ratings = carried * random.uniform(1.1, 3, carried.size) + random.uniform(0.1, 1, carried.size)
    capacities = outputs * random.uniform(1.2, 2.5, sites.size)

    b, free = Builder(), np.where(np.arange(buses) == sites[0], 0, INF)
    angle = b.variable(buses, 0, -free, free)
    voltage = b.variable(buses, 1, np.minimum(0.9, voltages - 0.01), np.maximum(1.1, voltages + 0.01))
    real, reactive = (b.variable(sites.size, *np.outer(one, capacities)) for one in ((0.5, 0, 1), (0, -0.5, 0.5)))
    flows = branches.flows(angle, voltage)
    balances = zip((real, reactive), injections(flows), demands, strict=True)
    b.require(ca.vertcat(*(ca.DM(at_sites) @ made - sent - used for made, sent, used in balances)), 0, 0)
    b.require(ca.vertcat(*(flows[k] ** 2 + flows[k + 1] ** 2 for k in (0, 2))), upper=np.tile(ratings**2, 2))
    widest = np.maximum(np.pi / 6, 1.2 * np.abs(angles[branches.starts] - angles[branches.ends]))
    b.require(angle[branches.starts.tolist()] - angle[branches.ends.tolist()], -widest, widest)
    linear, quadratic = random.uniform(500, 5000, sites.size), random.uniform(0, 500, sites.size)
    return b.minimise(ca.dot(linear + quadratic * real, real))
