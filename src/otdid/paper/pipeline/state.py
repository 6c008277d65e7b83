"""Clear what an earlier run left in the way of the next."""

import fcntl
import os
import shutil
from pathlib import Path


def recover(snakemake_folder: Path, download_failure: Path) -> None:
    """If no other run is alive here, drop a killed run's locks and forget a failed download.

    Each run holds a shared lock that the system releases when the process ends, however it ends. Whoever
    can make that lock exclusive is alone, so Snakemake's own lock files are stale.
    """
    snakemake_folder.mkdir(exist_ok=True)
    alive = os.open(snakemake_folder / "alive", os.O_RDWR | os.O_CREAT)  # stays open until this run ends
    try:
        fcntl.flock(alive, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        fcntl.flock(alive, fcntl.LOCK_SH)
        return
    except OSError:
        pass  # a file system without locks: stale ones are left to `snakemake --unlock`
    else:
        for lock in snakemake_folder.glob("locks/*.lock"):
            lock.unlink()
        fcntl.flock(alive, fcntl.LOCK_SH)
    if download_failure.exists():
        shutil.rmtree(download_failure.parent)
