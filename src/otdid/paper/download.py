"""Obtain the Card & Krueger survey, from a local copy or the web, and check its hash."""

import hashlib
import io
import os
import queue
import threading
import zipfile
import zlib
from pathlib import Path, PurePosixPath

from otdid.errors import InputError

NAME = "public.dat"
SHA256 = "04bde0cad5540980f32ce099c6dad369e2f05494698071d8a65b3e1cbe9ca53a"
FAILURE = "unavailable.txt"
MOST_BYTES = 5_000_000  # sixty times the survey
REMEDY = (
    "Get njmin.zip from https://davidcard.berkeley.edu/data_sets.html and put it, or its public.dat,\n"
    "in data/raw/ (or set OTDID_SURVEY to its path). The next run tries the download again by itself."
)


class Unavailable(Exception):
    """A source did not deliver a file."""


def verified(content: bytes, origin: str, remedy: str) -> bytes:
    """The survey's bytes out of a .dat or .zip file's, with Unix line ends. Anything else is an error."""
    if content.startswith(b"PK"):
        try:
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                member = next(n for n in archive.namelist() if PurePosixPath(n).name.lower() == NAME)
                content = archive.open(member).read(MOST_BYTES)
        except (zipfile.BadZipFile, zlib.error, RuntimeError, StopIteration):
            raise InputError(f"{origin} is a damaged archive, or holds no {NAME}. {remedy}") from None
    content = content.replace(b"\r\n", b"\n")
    found = hashlib.sha256(content).hexdigest()
    if found != SHA256:
        raise InputError(
            f"{origin} is not the Card & Krueger survey: its SHA-256 hash is {found}, not {SHA256}. {remedy}"
        )
    return content


def _read_local(path: Path) -> bytes:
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
    """The path of a checked local copy: OTDID_SURVEY, else the configured path, else a file in `folder`."""
    named = os.environ.get("OTDID_SURVEY") or configured
    if named:
        candidates = [Path(named).expanduser()]
    else:
        files = [p for p in sorted(folder.glob("[!.]*")) if p.suffix.lower() in (".dat", ".zip")]
        # Under its usual name, the survey may share the folder with a user's other data.
        candidates = [p for p in files if p.name.lower() in (NAME, "njmin.zip")] or files
    for path in candidates:
        _read_local(path)
    return str(candidates[0]) if candidates else None


def _get(url: str, timeout: float) -> bytes:
    import requests

    try:
        with requests.get(url, timeout=timeout, stream=True) as response:
            if not response.ok:
                raise Unavailable(f"HTTP {response.status_code}")
            content = b""
            for chunk in response.iter_content(65536):
                content += chunk
                if len(content) > MOST_BYTES:
                    break
    except requests.Timeout:
        raise Unavailable("timed out") from None
    except requests.exceptions.ChunkedEncodingError:
        raise Unavailable("the transfer was cut off") from None
    except (requests.RequestException, ValueError) as error:
        raise Unavailable(f"no connection ({type(error).__name__})") from None
    if content.removeprefix(b"\xef\xbb\xbf").lstrip().startswith(b"<"):
        raise Unavailable("sent a web page instead of the file")
    return content


def fetch(url: str, timeout: float) -> bytes:
    """What `url` serves, within `timeout` seconds in all.

    The time-out of `requests` bounds neither a name look-up nor a trickling server, hence the thread.
    """
    answers: queue.SimpleQueue[bytes | Unavailable] = queue.SimpleQueue()

    def work() -> None:
        try:
            answers.put(_get(url, timeout))
        except Unavailable as failure:
            answers.put(failure)

    threading.Thread(target=work, daemon=True).start()
    try:
        answer = answers.get(timeout=timeout)
    except queue.Empty:
        raise Unavailable("timed out") from None
    if isinstance(answer, Unavailable):
        raise answer
    return answer


def obtain(local: str | None, sources: list[str], timeout: float) -> dict[str, bytes]:
    """Files by name: the checked survey, or else a note of why no source gave it.

    Nothing touches the disk before the hash is checked. A source that serves other data is an error even
    if a later one would do, since that is worth knowing.
    """
    if local:
        print(f"Using the local copy {local}")
        return {NAME: _read_local(Path(local))}
    failures = []
    for url in sources:
        print(f"Trying {url}")
        try:
            content = fetch(url, timeout)
        except Unavailable as failure:
            failures.append(f"  {url}: {failure}")
        else:
            return {NAME: verified(content, url, "Remove it from survey.sources, or supply a local copy.")}
    reason = "\n".join(["The Card & Krueger survey has no local copy and no source gave it.", *failures, REMEDY])
    print(reason)
    return {FAILURE: reason.encode()}
