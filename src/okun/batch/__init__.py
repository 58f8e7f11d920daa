"""Many tasks, in this process or on any `concurrent.futures` executor, with the same results."""

from okun.batch.tasks import Batch, Progress, each, run
from okun.batch.workers import Journal, Workers

__all__ = ["Batch", "Journal", "Progress", "Workers", "each", "run"]
