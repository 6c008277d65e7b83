"""A job's share of the runs or draws."""

from collections.abc import Iterable

from tqdm import tqdm


def numbers(batch: str) -> Iterable[int]:
    """The numbers in a range such as "10-19", with a progress bar in the job's log."""
    first, last = map(int, batch.split("-"))
    return tqdm(range(first, last + 1), mininterval=2, ascii=True)
