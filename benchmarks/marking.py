"""How well `tutor.check` marks simulated students. Usage: python benchmarks/marking.py [SEEDS] [FIRST]"""

import sys
from collections import Counter
from multiprocessing import Pool

from students import TASKS, script

import tutor


def trial(job):
    """Which of the measures this script counts towards, and whether it passes each."""
    task, seed, with_error = job
    keys, work, planted = script(task, seed, with_error)
    if not work:
        return {}
    lines = tutor.check(keys, work).lines
    faults = [line for line in lines if line["verdict"] in ("wrong", "unread")]
    if planted is None:
        verdicts = [line["verdict"] for line in lines]
        return {
            "honest work has no line marked wrong": "wrong" not in verdicts,
            "honest work has every line read": "unread" not in verdicts and len(lines) == len(work.splitlines()),
        }
    found = bool(faults) and faults[0]["line"] == planted[0]
    return {
        "the first wrong line is found": found,
        "the planted kind is named": found and faults[0]["diagnosis"] == planted[1],
        "no later line is marked wrong": len(faults) <= 1,
    }


def main(seeds=50, first=0):
    jobs = [(task, seed, bad) for task in TASKS for seed in range(first, first + seeds) for bad in (False, True)]
    passed, total, missed = Counter(), Counter(), {}
    with Pool() as pool:
        for job, outcome in zip(jobs, pool.imap(trial, jobs, 10)):
            for measure, passes in outcome.items():
                total[measure] += 1
                passed[measure] += passes
                missed.setdefault(measure, []).extend([job[0]] * (not passes))
    for measure in total:
        print(f"{measure}: {passed[measure]} of {total[measure]} ({passed[measure] / total[measure]:.1%})")
        print(f"  missed: {dict(Counter(missed[measure])) or 'none'}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
