"""The solver's state at a start, before any step, for tests of single checks and remedies."""

from unittest.mock import patch

import fsqp
from fsqp._solver.loop.certificate import certify
from fsqp._solver.loop.driver import Driver


class _Caught(Exception):
    pass


def driver_at(fun, x0, solve=fsqp.minimize, **options):
    def catch(driver):
        raise _Caught(driver)

    try:
        with patch.object(Driver, "run", catch):
            solve(fun, x0, **options)
    except _Caught as caught:
        return caught.args[0]
    raise AssertionError("the run has not come to its first iterate")


def situation_at(fun, x0, **options):
    return situation_of(driver_at(fun, x0, **options))


def situation_of(driver):
    direction = driver.step.direction(driver.current)
    situation = driver._situation()
    certificate = certify(driver.model, driver.current, direction, situation.memory.variation)
    return situation._replace(direction=direction, certificate=certificate)


def iterate_at(situation, user_x):
    model = situation.model
    return model.iterate(model.region.from_user(user_x))
