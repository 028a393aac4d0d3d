"""Okhrin and Richter's (2009) Table 2: revised against frozen routes under traffic, on Solomon's R2 and RC2."""

import argparse
from pathlib import Path
from statistics import fmean

import gga
from benchmarks.harness import data_files, parallel_map, table, write_results
from gga.solvers.solve import warm_up

# Travel time with updated routes, with the initial routes, and the share of days on which those missed a customer.
PAPER = {
    "r201": (1211.06, 1218.51, 0.15),
    "r202": (1084.57, 1111.92, 0.20),
    "r203": (910.07, 929.85, 0.00),
    "r204": (759.15, 757.26, 0.05),
    "r205": (1003.64, 1022.87, 0.10),
    "r206": (910.32, 915.43, 0.15),
    "r207": (831.21, 836.95, 0.15),
    "r208": (731.18, 732.54, 0.20),
    "r209": (890.04, 896.07, 0.10),
    "r210": (948.58, 956.41, 0.05),
    "r211": (794.88, 811.11, 0.10),
    "rc201": (1319.02, 1320.84, 0.00),
    "rc202": (1148.95, 1168.27, 0.05),
    "rc203": (987.44, 995.53, 0.20),
    "rc204": (817.23, 829.63, 0.10),
    "rc205": (1197.12, 1179.83, 0.00),
    "rc206": (1098.97, 1130.09, 0.15),
    "rc207": (1021.00, 1021.01, 0.10),
    "rc208": (825.43, 834.00, 0.05),
}
PER_REVISION = gga.Budget(work=0.05)


def drive(job: tuple[Path, range]) -> list[float]:
    """For `gga` and then `frozen`: the mean travel time, the mean cost, and the share of days with a miss."""
    instance, figures = gga.read_instance(job[0]), []
    for policy in ("gga", "frozen"):
        plans = [gga.simulate(instance, policy, budget=PER_REVISION, seed=seed, traffic=True) for seed in job[1]]
        figures += [
            fmean(plan.search["travel_time"] for plan in plans),
            fmean(plan.cost for plan in plans),
            fmean(bool(plan.unserved) for plan in plans),
        ]
    return figures


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=5, help="days of traffic per file; the paper has 20")
    parser.add_argument("--jobs", type=int, default=2)
    arguments = parser.parse_args()
    warm_up()
    files = {path.stem.lower(): path for path in data_files("solomon/100/*")}
    days = arguments.days
    jobs = [(files[name], range(number * days, (number + 1) * days)) for number, name in enumerate(PAPER)]
    figures = zip(PAPER.items(), parallel_map(drive, jobs, arguments.jobs), strict=True)
    rows = {name: [*ours, *theirs] for (name, theirs), ours in figures}
    rows["mean"] = [fmean(column) for column in zip(*rows.values(), strict=True)]
    formats = (".1f", ".1f", ".0%", ".1f", ".1f", ".0%", ".1f", ".1f", ".0%")
    ours = [f"{policy}: {what}" for policy in ("gga", "frozen") for what in ("travel time", "cost", "days with a miss")]
    write_results(
        "dynamic_traffic",
        "Revised and frozen routes under traffic",
        f"Solomon's files, {days} days each, with {PER_REVISION} a revision. Both policies start from the same plan "
        "and meet the same traffic. The paper's updated routes missed no customer. They may pass a customer to another "
        "vehicle, whereas here goods stay on the vehicle that loaded them at the depot.",
        table(
            ["file", *ours, "paper: updated", "paper: initial", "paper: days with a miss"],
            [[name, *map(format, row, formats)] for name, row in rows.items()],
        ),
    )


if __name__ == "__main__":
    main()
