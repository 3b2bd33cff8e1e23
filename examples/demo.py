"""Solve the three reference problems from their .m files, and print the results beside the published ones."""

import sys

from published import FUNCTIONS, PUBLISHED, arguments

import fsqp

TOLERANCE = 1e-11


def compare(name: str, m_files: tuple[str, ...]) -> bool:
    published = PUBLISHED[name]
    x, _, _, multipliers, info, details = fsqp.fsqp(**arguments(name, m_files), full_output=True)
    rows = [(f"x({i + 1})", x[i], value) for i, value in enumerate(published.x)]
    rows += [("objective", details.objmax, published.objective)]
    rows += [(f"lambda({i + 1})", multipliers[i], value) for i, value in enumerate(published.multipliers)]
    print(f"\n{name:<12}{'fsqp':>20}{'published':>20}{'difference':>12}")
    for label, ours, theirs in rows:
        print(f"{label:<12}{ours:20.14f}{theirs:20.14f}{abs(ours - theirs):12.1e}")
    print(f"{'iterations':<12}{details.iterations:20d}{published.iterations:20d}\n{'info':<12}{info:20d}{0:20d}")
    agrees = all(abs(ours - theirs) <= TOLERANCE for _, ours, theirs in rows)
    return agrees and info == 0 and details.iterations == published.iterations


def main() -> int:
    m_files: tuple[str, ...] = FUNCTIONS
    try:
        fsqp.octave.run("1;")
        print("The functions are the .m files in examples/, running in GNU Octave.")
    except fsqp.octave.OctaveError as error:
        m_files = ()
        print(f"The functions are the Python ports in examples/, because the .m files cannot run:\n{error}")
    differing = [name for name in PUBLISHED if not compare(name, m_files)]
    print(f"\nThese differ: {', '.join(differing)}." if differing else f"\nAll three agree to {TOLERANCE:g}.")
    return bool(differing)


if __name__ == "__main__":
    sys.exit(main())
