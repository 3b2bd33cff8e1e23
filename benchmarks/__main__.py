"""Run the benchmarks, and print their tables."""

import argparse
import logging
import os
import platform

for _variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[_variable] = "1"

PARTS = (
    "sets",
    "disguises",
    "composed",
    "starts",
    "designs",
    "mechanisms",
    "families",
    "antenna",
    "timed",
    "sparse",
    "octave",
    "toolbox",
    "workers",
)


def main() -> None:
    parser = argparse.ArgumentParser(prog="make bench", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parts = parser.parse_args().only
    # NumPy reads the thread limits as it is imported.
    from benchmarks import (
        composed,
        designs,
        disguises,
        m_files,
        mechanisms,
        ratios,
        scores,
        sparse,
        starts,
        timings,
        toolbox,
    )

    logging.disable(logging.WARNING)
    print(f"{platform.platform()}, Python {platform.python_version()}, {os.cpu_count()} cores")
    reports = {
        "sets": scores.report,
        "disguises": disguises.report,
        "composed": composed.report,
        "starts": starts.report,
        "designs": designs.report,
        "mechanisms": mechanisms.report,
        "families": ratios.report,
        "antenna": timings.report_antenna,
        "toolbox": toolbox.report,
        "timed": timings.report,
        "sparse": sparse.report,
        "octave": m_files.report,
        "workers": timings.report_workers,
    }
    for part in parts:
        reports[part]()


main()
