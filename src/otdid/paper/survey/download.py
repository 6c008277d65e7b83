"""Obtain the Card & Krueger survey, from a local copy or the web, and check its hash."""

import hashlib
import io
import os
import queue
import sys
import threading
import zipfile
from collections.abc import Callable
from pathlib import Path, PurePosixPath

from otdid.errors import InputError

NAME = "public.dat"
SHA256 = "04bde0cad5540980f32ce099c6dad369e2f05494698071d8a65b3e1cbe9ca53a"
FAILURE = "unavailable.txt"
KEPT = Path("kept", NAME)  # beside the rule's output, which Snakemake deletes before it runs the rule again
MOST_BYTES = 5_000_000  # sixty times the survey
# Multiples of the time to connect to one address. An answer must begin within the first, which allows for two dead
# addresses, and end within the second.
TO_ANSWER, TO_FINISH = 2.5, 30
REMEDY = (
    "Get njmin.zip from https://davidcard.berkeley.edu/data_sets.html and put it, or its public.dat,\n"
    "in data/raw/ (or set OTDID_SURVEY to its path). The next run tries the download again by itself."
)


class Unavailable(Exception):
    """A source did not deliver the survey. The message says why."""


def verified(content: bytes, origin: str, remedy: str) -> bytes:
    """The survey's bytes out of a .dat or .zip file's, with Unix line ends. Anything else is an error."""
    if content.startswith(b"PK"):
        try:
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                member = next(n for n in archive.namelist() if PurePosixPath(n).name.lower() == NAME)
                content = archive.open(member).read(MOST_BYTES)
        except Exception:  # each kind of damage has an error of its own
            raise InputError(f"{origin} is a damaged or cut-off archive, or holds no {NAME}. {remedy}") from None
    content = content.replace(b"\r\n", b"\n")
    found = hashlib.sha256(content).hexdigest()
    if found != SHA256:
        raise InputError(
            f"{origin} is not the Card & Krueger survey: its SHA-256 hash is {found}, not {SHA256}. {remedy}"
        )
    return content


def read_local(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(MOST_BYTES)
    except OSError as error:
        raise InputError(
            f"Cannot read the survey at {path}: {error.strerror}. Point OTDID_SURVEY or the config key "
            f"survey.path at {NAME} or njmin.zip, or unset both to download it."
        ) from None
    return verified(content, str(path), f"Replace it with an unchanged {NAME} or njmin.zip, or remove it.")


def local_copy(configured: str | None, folder: Path) -> str | None:
    """The path of a checked local copy: OTDID_SURVEY, else the configured path, else a file in `folder`,
    else the copy that an earlier run kept there.
    """
    named = os.environ.get("OTDID_SURVEY") or configured
    if named:
        candidates = [Path(os.path.expanduser(named))]
    else:
        files = [p for p in sorted(folder.glob("[!.]*")) if p.suffix.lower() in (".dat", ".zip")]
        # Under its usual name, the survey may share the folder with a user's other data.
        candidates = [p for p in files if p.name.lower() in (NAME, "njmin.zip")]
        candidates = candidates or ([folder / KEPT] if (folder / KEPT).exists() else files)
    for path in candidates:
        read_local(path)
    return str(candidates[0]) if candidates else None


def keep(content: bytes, folder: Path) -> None:
    """Put the checked survey where no rule's output is."""
    path = folder / KEPT
    path.parent.mkdir(parents=True, exist_ok=True)
    path.with_suffix(".part").write_bytes(content)
    path.with_suffix(".part").replace(path)


def _cause(error: Exception) -> str:
    import requests

    if isinstance(error, requests.exceptions.ChunkedEncodingError):
        return "the transfer was cut off"
    if isinstance(error, requests.Timeout):
        return "timed out"
    root: BaseException = error
    while deeper := root.__cause__ or root.__context__:
        root = deeper
    return f"{type(error).__name__}: {root}"


def _get(url: str, timeout: float, on_answer: Callable[[], None]) -> bytes:
    import requests

    with requests.get(url, timeout=(timeout, TO_FINISH * timeout), stream=True) as response:
        on_answer()
        if response.status_code != requests.codes.ok:
            raise Unavailable(f"HTTP {response.status_code} {response.reason}, and no file")
        content = b""
        for chunk in response.iter_content(65536):
            content += chunk
            if len(content) > MOST_BYTES:
                break
    start = content.removeprefix(b"\xef\xbb\xbf").lstrip()[:80]
    if not start:
        raise Unavailable("sent an empty answer")
    if start.startswith(b"<"):
        raise Unavailable("sent a web page instead of the file")
    if not start.startswith(b"PK") and not start[:1].isdigit():
        raise Unavailable(f"sent something else instead of the file: {start.decode(errors='replace')!a}")
    try:
        return verified(content, "what it sent", "It was not used.")
    except InputError as error:
        raise Unavailable(str(error)) from None


def fetch(url: str, timeout: float) -> bytes:
    """The checked survey from `url`. Each of its host's addresses gets `timeout` seconds to connect.

    The time-out of `requests` bounds neither a name look-up nor a trickling server, hence the thread.
    """
    answers: queue.SimpleQueue[bytes | Unavailable | None] = queue.SimpleQueue()  # None once the answer has begun

    def work() -> None:
        try:
            answers.put(_get(url, timeout, on_answer=lambda: answers.put(None)))
        except Exception as error:  # whatever it is, the next source may do
            answers.put(error if isinstance(error, Unavailable) else Unavailable(_cause(error)))

    threading.Thread(target=work, daemon=True).start()
    try:
        answer = answers.get(timeout=TO_ANSWER * timeout)
        while answer is None:
            answer = answers.get(timeout=TO_FINISH * timeout)
    except queue.Empty:
        raise Unavailable("timed out") from None
    if isinstance(answer, Unavailable):
        raise answer
    return answer


def _download(sources: list[str], timeout: float) -> bytes:
    failures = []
    for url in sources:
        print(f"Trying {url}")
        try:
            content = fetch(url, timeout)
        except Unavailable as failure:
            failures.append(f"  {url}: {failure}")
            print(failures[-1])
        else:
            if failures:  # past the job's log, since a source that serves other data is worth knowing of
                print(f"The survey came from {url}, after these failed:", *failures, sep="\n", file=sys.__stderr__)
            return content
    raise Unavailable(
        "\n".join(["The Card & Krueger survey has no local copy and no source gave it.", *failures, REMEDY])
    )


def obtain(local: str | None, sources: list[str], timeout: float, keep_in: str | None = None) -> dict[str, bytes]:
    """Files by name: the checked survey, or else a note of why no source gave it. Nothing unchecked is written."""
    try:
        content = read_local(Path(local)) if local else _download(sources, timeout)
    except Unavailable as reason:
        return {FAILURE: str(reason).encode()}
    if keep_in:
        keep(content, Path(keep_in))
    return {NAME: content}
