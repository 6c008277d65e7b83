"""A job's share of the runs or draws."""

from collections.abc import Iterator


def numbers(batch: str) -> Iterator[int]:
    """The numbers in a range such as "10-19". The job's log gets a line for about each tenth of them."""
    first, last = map(int, batch.split("-"))
    count = last - first + 1
    for done, number in enumerate(range(first, last + 1), 1):
        yield number
        if done % (count // 10 + 1) == 0 or done == count:
            print(f"{done} of {count} done")
