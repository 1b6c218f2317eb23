"""What a job asks of a scheduler. Memory and time double with each attempt."""

import math

from hcoda.study.experiments.plan.jobs import JOB_LOAD, Job

_BASE_MB = 1000  # Python, numba's compiler, and the Snakemake processes around a cluster job
_BYTES_AN_ELEMENT = 500
_BASE_MINUTES = 5
_SECONDS_AN_ELEMENT = 5e-5  # several times what the slowest method needs
_THREADED_FROM = 2_000_000
_THREADS = 4


def memory_mb(job: Job, attempt: int) -> int:
    return math.ceil(_BASE_MB + job.size * _BYTES_AN_ELEMENT / 1e6) * 2 ** (attempt - 1)


def minutes(job: Job, attempt: int) -> int:
    return math.ceil(_BASE_MINUTES + job.load * _SECONDS_AN_ELEMENT / 60) * 2 ** (attempt - 1)


def threads(job: Job) -> int:
    return _THREADS if job.size >= _THREADED_FROM else 1


def is_small(job: Job) -> bool:
    """Too short to be worth a place of its own in a queue."""
    return job.load <= JOB_LOAD and threads(job) == 1
