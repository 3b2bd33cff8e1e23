"""Eight families of minimax problems, and eight of larger problems with one objective. Each draws from a generator."""

import casadi as ca
import numpy as np
from numpy.random import Generator

from benchmarks.drawn import Drawn

PI, INF = np.pi, np.inf


def _symbols(count: int) -> ca.SX:
    return ca.SX.sym("x", count)


def _constant(values: object) -> ca.DM:
    return ca.DM(np.asarray(values, float))


def _on_a_sphere(random: Generator, count: int) -> tuple[ca.SX, list[tuple[ca.SX, ca.SX]], dict[str, object]]:
    """The variables of so many points, all pairs of them, and their start and constraints."""
    x, start = _symbols(3 * count), random.normal(size=(count, 3))
    points = ca.reshape(x, 3, count)
    pairs = [(points[:, i], points[:, j]) for i in range(count) for j in range(i)]
    x0 = (start / np.linalg.norm(start, axis=1, keepdims=True)).ravel()
    return x, pairs, {"x0": x0, "equal": [ca.sum1(points * points).T - 1]}


def antenna(random: Generator) -> Drawn:
    n, lobes = int(random.integers(10, 36)), int(random.integers(300, 1500))
    x, end = _symbols(n), (n + 1) / 2
    sines = np.sin(np.radians(np.linspace(random.uniform(3, 6), 90, lobes)))
    pattern = (1 + 2 * (ca.sum2(ca.cos(2 * PI * _constant(sines) @ x.T)) + np.cos(2 * PI * end * sines))) / (2 * n + 3)
    gaps = np.eye(n + 1, n, -1) - np.eye(n + 1, n), np.append(np.full(n, -0.425), end - 0.425)
    return Drawn(x, pattern, np.arange(1, n + 1) / 2, linear_below=gaps, absolute=True)


def exponentials(random: Generator) -> Drawn:
    terms, t = int(random.integers(2, 5)), np.geomspace(1, random.uniform(10, 200), int(random.integers(100, 600)))
    x = _symbols(2 * terms)
    errors = ca.exp(-_constant(t) @ x[terms:].T) @ x[:terms] - t ** -random.uniform(0.5, 1)
    x0 = np.append(np.full(terms, 1 / terms), np.geomspace(1 / t[-1], 2, terms))
    return Drawn(x, errors, x0, (0, INF), absolute=True)


def rational(random: Generator) -> Drawn:
    degree, t = int(random.integers(2, 5)), np.linspace(-1, 1, int(random.integers(100, 600)))
    x, basis = _symbols(2 * degree + 1), np.polynomial.chebyshev.chebvander(t, degree)
    fraction = _constant(basis) @ x[: degree + 1] / (1 + _constant(basis[:, 1:]) @ x[degree + 1 :])
    target = np.sqrt(random.uniform(0.01, 0.2) + (t - random.uniform(-0.5, 0.5)) ** 2)
    no_poles = np.hstack((np.zeros((t.size, degree + 1)), -basis[:, 1:])), np.full(t.size, 0.99)
    return Drawn(x, fraction - target, np.eye(2 * degree + 1)[0] / 2, linear_below=no_poles, absolute=True)


def iir_filter(random: Generator) -> Drawn:
    sections, edge = int(random.integers(1, 3)), random.uniform(0.2, 0.5)
    w = PI * np.append(np.linspace(0, edge, 80), np.linspace(edge + random.uniform(0.04, 0.1), 1, 120))
    x = _symbols(4 * sections + 1)

    def power(a: ca.SX, b: ca.SX) -> ca.SX:
        return 1 + a * a + b * b + 2 * a * (1 + b) * _constant(np.cos(w)) + 2 * b * _constant(np.cos(2 * w))

    gain = x[-1] ** 2
    for i in range(0, 4 * sections, 4):
        gain = gain * power(x[i], x[i + 1]) / power(x[i + 2], x[i + 3])
    triangles = np.kron(np.eye(sections), [[0, 0, 1, -1], [0, 0, -1, -1], [0, 0, 0, 1]])
    stable = np.column_stack((triangles, np.zeros(3 * sections))), np.full(3 * sections, 0.98)
    x0 = np.append([[0.3 + 0.4 * i, 0.8, -0.5 - 0.1 * i, 0.3 + 0.1 * i] for i in range(sections)], 0.3**sections)
    return Drawn(x, gain - (w <= PI * edge), x0, linear_below=stable, absolute=True)


def quadratics(random: Generator) -> Drawn:
    n, count = int(random.integers(10, 50)), int(random.integers(5, 60))
    x = _symbols(n)

    def wavy_bowl() -> ca.SX:
        bowl = ca.sumsqr(10 ** random.uniform(-1, 1, n) * (x - random.normal(size=n))) / n
        return bowl + 0.3 * ca.sin(ca.dot(_constant(random.normal(size=n)), x))

    return Drawn(x, ca.vertcat(*(wavy_bowl() for _ in range(count))), 2 * random.normal(size=n))


def sphere_points(random: Generator) -> Drawn:
    x, pairs, rest = _on_a_sphere(random, int(random.integers(8, 24)))
    return Drawn(x, ca.vertcat(*(ca.dot(*pair) for pair in pairs)), **rest)


def circles(random: Generator) -> Drawn:
    count = int(random.integers(6, 24))
    x = _symbols(2 * count)
    centres = ca.reshape(x, 2, count)
    nearness = ca.vertcat(*(-ca.sumsqr(centres[:, i] - centres[:, j]) for i in range(count) for j in range(i)))
    return Drawn(x, nearness, random.uniform(-0.7, 0.7, 2 * count), below=[ca.sum1(centres * centres).T - 1])


def peaks_fit(random: Generator) -> Drawn:
    peaks, t = int(random.integers(2, 5)), np.linspace(0, 10, int(random.integers(100, 400)))
    x = _symbols(3 * peaks)
    model = sum(x[i] * ca.exp(-(((t - x[i + 1]) / x[i + 2]) ** 2)) for i in range(0, 3 * peaks, 3))
    truth = np.ravel([[random.uniform(1, 30), 10 * (i + 0.5) / peaks, random.uniform(0.4, 1)] for i in range(peaks)])
    data = ca.Function("model", [x], [model])(truth).full().ravel() + random.uniform(-0.2, 0.2, t.size)
    return Drawn(x, model - data, truth * random.uniform(0.9, 1.1, 3 * peaks), absolute=True)


def polygon(random: Generator) -> Drawn:
    k = int(random.integers(20, 45))
    x, i = _symbols(2 * k), np.arange(1, k + 1)
    r, angle = x[:k], x[k:]
    spans = [
        r[u] ** 2 + r[v] ** 2 - 2 * r[u] * r[v] * ca.cos(angle[u] - angle[v]) - 1 for u in range(k) for v in range(u)
    ]
    in_order = np.hstack((np.zeros((k - 1, k)), np.eye(k - 1, k) - np.eye(k - 1, k, 1))), np.zeros(k - 1)
    area = ca.sum1(r[1:] * r[:-1] * ca.sin(angle[1:] - angle[:-1])) / 2
    x0 = np.append(4 * i * (k + 1 - i) / (k + 1) ** 2, PI * i / (k + 1))
    return Drawn(x, -area, x0, (0, np.repeat([1, PI], k)), below=spans, linear_below=in_order)


def electrons(random: Generator) -> Drawn:
    x, pairs, rest = _on_a_sphere(random, int(random.integers(20, 50)))
    return Drawn(x, sum(1 / ca.norm_2(one - other) for one, other in pairs), **rest)


def hanging_chain(random: Generator) -> Drawn:
    k = int(random.integers(30, 80))
    x, link, t = _symbols(2 * k), random.uniform(1.3, 2) / (k + 1), np.arange(1, k + 1) / (k + 1)
    across, up = ca.vertcat(0, x[:k], 1), ca.vertcat(0, x[k:], 0.3)
    links = ca.diff(across) ** 2 + ca.diff(up) ** 2 - link**2
    return Drawn(x, ca.sum1(up) * link, np.append(t, 0.3 * t - t * (1 - t)), equal=[links])


def cart_pole(random: Generator) -> Drawn:
    k, duration = int(random.integers(15, 36)), random.uniform(1.8, 3)
    x = _symbols(5 * k)
    z = ca.reshape(x, 5, k)
    s, c, spin, force = ca.sin(z[1, :]), ca.cos(z[1, :]), z[3, :], z[4, :]
    cart = (0.15 * s * spin * spin + force + 2.94 * c * s) / (1 + 0.3 * s * s)
    pole = -(0.15 * c * s * spin * spin + force * c + 12.75 * s) / (0.5 + 0.15 * s * s)
    rates = ca.vertcat(z[2, :], spin, cart, pole)
    defects = z[:4, 1:] - z[:4, :-1] - duration / (k - 1) / 2 * (rates[:, 1:] + rates[:, :-1])
    upper = np.tile([2.0, 10, INF, INF, 20], (k, 1))
    lower = -upper
    lower[0, :4] = upper[0, :4] = 0
    lower[-1, :4] = upper[-1, :4] = [1, PI, 0, 0]
    x0 = np.outer(np.linspace(0, 1, k), [1, PI, 0, 0, 0]).ravel()
    return Drawn(x, ca.sumsqr(force) * duration / k, x0, (lower.ravel(), upper.ravel()), equal=[ca.vec(defects)])


def obstacles(random: Generator) -> Drawn:
    k = int(random.integers(20, 50))
    x = _symbols(2 * k)
    heading = ca.cumsum(x[k:]) * 10 / k
    east, north = (ca.cumsum(x[:k] * part(heading)) * 10 / k for part in (ca.cos, ca.sin))
    clear = [
        random.uniform(0.5, 1) ** 2 - (east - at) ** 2 - (north - random.uniform(-0.6, 0.6)) ** 2
        for at in (2.5, 5, 7.5)
    ]
    cost = ca.sumsqr(x) * 10 / k + 10 * ((east[-1] - 10) ** 2 + north[-1] ** 2)
    return Drawn(x, cost, np.repeat([0.1, 0], k), (np.repeat([0, -1], k), np.repeat([2, 1], k)), below=clear)


def portfolio(random: Generator) -> Drawn:
    n = int(random.integers(60, 250))
    x, loads = _symbols(n), random.normal(0.01, 0.005, (5, n)) * random.choice([-1, 1], (5, n), p=[0.2, 0.8])
    variance = ca.sumsqr(_constant(loads) @ x) + ca.sumsqr(random.uniform(0.005, 0.03, n) * x)
    loss, invested = -ca.dot(_constant(random.normal(5e-4, 3e-4, n)), x), (np.ones((1, n)), np.ones(1))
    return Drawn(x, loss, np.full(n, 1 / n), (0, 0.1), below=[variance - 3e-5], linear_equal=invested)


def cantilever(random: Generator) -> Drawn:
    k = int(random.integers(20, 80))
    x, arms = _symbols(2 * k), 5 * (1 - np.arange(k) / k)
    width, depth, load = x[:k], x[k:], random.uniform(3e4, 6e4)
    sag = load / 2e11 * ca.sum1((arms**3 - (arms - 5 / k) ** 3) * 4 / (width * depth**3))
    limits = [6 * load * arms / (width * depth * depth) - 1.4e8, sag - 0.025]
    stout = np.hstack((-20 * np.eye(k), np.eye(k))), np.zeros(k)
    bounds = np.repeat([0.01, 0.05], k), 1
    return Drawn(x, ca.dot(width, depth) * 5 / k, np.repeat([0.05, 0.4], k), bounds, limits, linear_below=stout)


def valley(random: Generator) -> Drawn:
    n = int(random.integers(30, 100))
    x = _symbols(n)
    height = 100 * ca.sumsqr(x[1:] - x[:-1] ** 2) + ca.sumsqr(1 - x[:-1])
    return Drawn(x, height, random.uniform(-0.5, 0.5, n), below=[ca.sumsqr(x) - 0.4 * n])


# The families of each set, and how many problems a seed draws from each.
SETS = {
    "minimax": ([antenna, exponentials, rational, iir_filter, quadratics, sphere_points, circles, peaks_fit], 5),
    "large": ([polygon, electrons, hanging_chain, cart_pole, obstacles, portfolio, cantilever, valley], 3),
}
