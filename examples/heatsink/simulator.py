"""A stand-in for a thermal simulator: it reads an input deck, and prints its results with 6 digits.

usage: simulator.py DECK
"""

import math
import sys

WIDTH, LENGTH, POWER, AMBIENT = 0.1, 0.08, 25.0, 25.0
CONDUCTIVITY, DENSITY = 200.0, 2700.0

with open(sys.argv[1]) as deck:
    thickness, height, gap = (float(line.split("=")[1]) for line in deck)

fins = WIDTH / (thickness + gap)
# Still air between narrow plates carries less heat away.
elenbaas = 3.3e9 * gap**4 / LENGTH
film = 0.027 / gap * (576 / elenbaas**2 + 2.873 / elenbaas**0.5) ** -0.5
decay = height * math.sqrt(2 * film / (CONDUCTIVITY * thickness))
area = LENGTH * (2 * fins * height * math.tanh(decay) / decay + WIDTH - fins * thickness)
print(f"mass {DENSITY * LENGTH * (fins * thickness * height + 0.003 * WIDTH):.5e}")
print(f"temperature {AMBIENT + POWER / (film * area):.5e}")
