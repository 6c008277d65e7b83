import socket
import time

import pytest
from servers import serving, zipped

from otdid.errors import InputError
from otdid.paper.survey import download


@pytest.fixture(autouse=True)
def no_settings_from_outside(monkeypatch, survey_path):
    monkeypatch.delenv("OTDID_SURVEY", raising=False)
    monkeypatch.setenv("no_proxy", "127.0.0.1")


@pytest.fixture
def obtain(survey_bytes):
    files = {
        **dict.fromkeys(["good", "slow", "stalled"], survey_bytes),
        "archive": zipped({"codebook": b"...", "njmin/public.dat": survey_bytes}),
        "cut": survey_bytes[:40_000],
        "wrong": survey_bytes.replace(b"46", b"47", 1),
        "page": b"\n<!DOCTYPE html><title>Please sign in</title>",
        "empty": b"",
        "text": b"Access denied by policy",
        "json": b'{"error": "blocked"}',
        "unsized": zipped({"public.dat": survey_bytes})[:9000],
    }
    with serving(files) as address:
        yield lambda *names, timeout=10: download.obtain(None, [f"{address}/{name}" for name in names], timeout)


@pytest.mark.parametrize("names", [["good"], ["archive"], ["gone", "good"], ["cut", "page", "archive"]], ids=str)
def test_the_first_source_that_delivers_is_used(obtain, survey_bytes, names):
    assert obtain(*names) == {"public.dat": survey_bytes}


def test_when_no_source_delivers_only_the_reasons_are_kept(obtain):
    files = obtain("gone", "cut", "page")
    assert list(files) == [download.FAILURE]
    for reason in ("gone: HTTP 404", "cut: the transfer was cut off", "page: sent a web page", "data/raw/"):
        assert reason in files[download.FAILURE].decode()


@pytest.mark.parametrize("name", ["silent", "stalled"])
def test_a_server_that_never_answers_or_never_finishes_times_out(obtain, name):
    assert "timed out" in obtain(name, timeout=0.02)[download.FAILURE].decode()


def test_a_transfer_may_take_far_longer_than_the_time_to_connect(obtain, survey_bytes):
    assert obtain("slow", timeout=0.3) == {"public.dat": survey_bytes}


def test_a_hosts_dead_address_leaves_time_for_its_next(obtain, survey_bytes, monkeypatch):
    look_up, connect, tried = socket.getaddrinfo, socket.socket.connect, []

    def dead_at_first(line, address):
        tried.append(address)
        if len(tried) == 1:
            time.sleep(line.gettimeout())
            raise TimeoutError
        connect(line, address)

    monkeypatch.setattr(socket, "getaddrinfo", lambda *query: 2 * look_up(*query))
    monkeypatch.setattr(socket.socket, "connect", dead_at_first)
    assert obtain("good", timeout=0.5) == {"public.dat": survey_bytes}
    assert len(tried) == 2


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("wrong", "SHA-256"),
        ("empty", "empty answer"),
        ("202", "HTTP 202"),
        ("204", "HTTP 204"),
        ("302", "HTTP 302"),
        ("text", "Access denied"),
        ("json", "blocked"),
        ("unsized", "cut-off archive"),
    ],
)
def test_any_failure_is_named_and_leads_to_the_next_source(obtain, survey_bytes, name, cause):
    assert obtain(name, "good") == {"public.dat": survey_bytes}
    ((file, reason),) = obtain(name).items()
    assert file == download.FAILURE
    assert cause in reason.decode()


def test_a_bad_ca_bundle_is_named(monkeypatch, tmp_path):
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(tmp_path / "absent.pem"))
    with serving({}) as address:
        files = download.obtain(None, [address.replace("http", "https")], 10)
    assert "CA certificate bundle" in files[download.FAILURE].decode()


@pytest.mark.parametrize("name", ["public.dat", "PUBLIC.DAT", "njmin.zip", "njmin (1).zip"])
@pytest.mark.parametrize("line_end", [b"\n", b"\r\n"])
def test_a_copy_in_the_raw_folder_is_found(tmp_path, survey_bytes, name, line_end):
    content = survey_bytes.replace(b"\n", line_end)
    (tmp_path / name).write_bytes(zipped({"public.dat": content}) if name.endswith("zip") else content)
    assert download.obtain(download.local_copy(None, tmp_path), [], 1) == {"public.dat": survey_bytes}


def test_the_variable_comes_before_the_config_and_the_config_before_the_folder(tmp_path, survey_bytes, monkeypatch):
    paths = [tmp_path / name for name in ("public.dat", "configured", "variable")]
    for path in paths:
        path.write_bytes(survey_bytes)
    assert download.local_copy(str(paths[1]), tmp_path) == str(paths[1])
    monkeypatch.setenv("OTDID_SURVEY", str(paths[2]))
    assert download.local_copy(str(paths[1]), tmp_path) == str(paths[2])


@pytest.mark.parametrize(
    ("content", "message"),
    [(b"1 2 3\n", "SHA-256"), (b"PK\x03\x04", "damaged"), (zipped({"a": b""}), "holds no"), (None, "Cannot read")],
    ids=["other data", "damaged", "other archive", "absent"],
)
def test_a_bad_local_copy_is_an_error(tmp_path, content, message):
    if content:
        (tmp_path / "copy").write_bytes(content)
    with pytest.raises(InputError, match=message):
        download.local_copy(str(tmp_path / "copy"), tmp_path)
