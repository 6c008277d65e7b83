"""A Python that starts at once, because each call is a fork of one process that has imported the libraries.

Importing them takes far longer than most jobs of the small workflow do. A fork gets its caller's arguments, folder,
environment and streams. It has imported nothing of `otdid`, so it runs a clone's own code as that stands.

What a library reads while it is imported has been read already, and a signal to the caller does not reach the fork.
Tests of those things start the real Python.
"""

import _imp
import ast
import atexit
import gc
import importlib
import io
import marshal
import os
import runpy
import select
import shlex
import socket
import subprocess
import sys
import tempfile
import threading
import traceback
from array import array
from contextlib import contextmanager, suppress
from functools import cache
from importlib.machinery import SourceFileLoader
from pathlib import Path

LIBRARIES = [
    "docutils.core",
    "jinja2",
    "joblib",
    "jsonschema",
    "markdown_it",
    "matplotlib.backends.backend_agg",
    "matplotlib.backends.backend_pdf",
    "ot",
    "pandas",
    "requests",
    "scipy.stats",
    "seaborn",
    "smart_open",
    "tqdm",
    "snakemake.cli",
    "snakemake.executors.dryrun",
    "snakemake.executors.local",
    "snakemake.persistence",
    "snakemake.report",
    "snakemake.workflow",
]
ONE_THREAD = dict.fromkeys(
    ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"], "1"
)
# What Snakemake and workflow/scripts/call.py set for a job, and the libraries read when they are imported.
AS_FOR_A_JOB = {"MPLBACKEND": "agg", "MATPLOTLIBRC": os.devnull} | ONE_THREAD
STREAMS = [0, 1, 2]
# The caller hands everything over, and ends with the fork's status once the fork has ended.
# It uses `_socket`, since importing `socket` would take it half as long again.
CALLER = f"""
import os, sys, _socket as socket
line = socket.socket(socket.AF_UNIX)
line.connect(sys.argv[1])
line.sendmsg([b"."], [(socket.SOL_SOCKET, socket.SCM_RIGHTS, {array("i", STREAMS).tobytes()!r})])
line.sendall(repr((sys.argv[2:], os.getcwd(), dict(os.environ))).encode())
line.shutdown(socket.SHUT_WR)
status = line.recv(16, socket.MSG_WAITALL)
sys.exit(int(status) if status else "The fork crashed.")
"""


@contextmanager
def python():
    """Yield the path of a program that takes `SCRIPT ARGUMENTS` or `-m MODULE ARGUMENTS`, as Python does."""
    with tempfile.TemporaryDirectory() as folder, socket.socket(socket.AF_UNIX) as listener:
        listener.bind(f"{folder}/socket")
        listener.listen()
        program = Path(folder, "python")
        caller = shlex.join([sys.executable, "-I", "-S", "-c", CALLER, listener.getsockname()])
        program.write_text(f'#!/bin/sh\nexec {caller} "$@"\n')
        program.chmod(0o700)
        command = [sys.executable, "-P", __file__, str(listener.fileno()), program]
        environment = os.environ | AS_FOR_A_JOB
        with subprocess.Popen(
            command, cwd=folder, env=environment, stdin=subprocess.PIPE, pass_fds=[listener.fileno()]
        ):
            listener.close()  # so that a call fails, and does not wait, if the server has ended
            yield program


def serve(listener, program):
    """Fork for each caller, until standard input is closed."""
    while sys.stdin not in select.select([listener, sys.stdin], [], [])[0]:
        load_libraries()
        with listener.accept()[0] as line:
            if os.fork() == 0:
                listener.close()
                answer(line, program)
        reap(os.WNOHANG)
    reap(0)


@cache
def load_libraries():
    """At the first call, so that tests which make none do not pay for it."""
    for name in LIBRARIES:
        importlib.import_module(name)
    sys.modules["snakemake.cli"].get_argument_parser()  # which finds and imports the plugins
    draw_once()
    compile_ahead(Path(__file__).parents[1] / "src")
    assert "otdid" not in sys.modules
    gc.freeze()  # or each fork would search the libraries' objects, and so copy their memory
    gc.set_threshold(100_000)  # a fork ends too soon for its garbage to matter


def draw_once():
    """matplotlib loads its fonts, its parser of formulas and its writers when it first needs them."""
    figure = sys.modules["matplotlib.figure"].Figure()
    figure.subplots().set_title("$x$")
    for suffix in ("png", "pdf"):
        figure.savefig(io.BytesIO(), format=suffix)


def compile_ahead(source):
    """Spare a clone parsing and compiling any file that has the very text of one under `source`."""
    usual, compiled = SourceFileLoader.source_to_code, {}
    usual_parse, trees = ast.parse, {}  # from which the workflow reads each file's imports
    for file in source.rglob("[!.]*.py"):
        text = file.read_bytes()
        trees[text] = ast.parse(text)
        compiled[text] = marshal.dumps(compile(trees[text], file, "exec"))

    def parse(text, *others, **options):
        return trees[text] if isinstance(text, bytes) and text in trees else usual_parse(text, *others, **options)

    def source_to_code(loader, text, path, *others, **options):
        if text not in compiled:
            return usual(loader, text, path, *others, **options)
        code = marshal.loads(compiled[text])
        _imp._fix_co_filename(code, path)  # as Python does for a cache that has moved
        return code

    SourceFileLoader.source_to_code, ast.parse = source_to_code, parse


def reap(options):
    """Collect the forks that have ended, which also makes their time count as the tests'."""
    with suppress(ChildProcessError):
        while os.waitpid(-1, options)[0]:
            pass


def answer(line, program):
    """Take the caller's place, run its command, and end."""
    try:
        for given, own in zip(socket.recv_fds(line, 1, len(STREAMS))[1], STREAMS, strict=True):
            os.dup2(given, own)
            os.close(given)
        arguments, folder, environment = ast.literal_eval(line.makefile().read())
        os.chdir(folder)
        os.environ.clear()
        os.environ.update(environment)
        sys.path[:0] = filter(None, environment.get("PYTHONPATH", "").split(os.pathsep))
        status = run(arguments, program)
        for thread in threading.enumerate():
            if isinstance(thread, threading.Timer):  # Snakemake's scheduler leaves some, which idle for a second
                thread.cancel()
        threading._shutdown()
        atexit._run_exitfuncs()
        sys.stdout.flush()
        sys.stderr.flush()
        line.sendall(str(status).encode())
    finally:
        os._exit(0)


def run(arguments, program):
    """The status with which Python would end."""
    try:
        if arguments[0] == "-m":
            sys.argv = arguments[1:]
            sys.path.insert(0, os.getcwd())
            sys.executable = program  # so that Snakemake's jobs are forks too
            runpy.run_module(arguments[1], run_name="__main__", alter_sys=True)
        else:
            sys.argv = arguments
            sys.path.insert(0, str(Path(arguments[0]).resolve().parent))
            runpy.run_path(os.path.abspath(arguments[0]), run_name="__main__")
    except SystemExit as stop:
        if isinstance(stop.code, int | None):
            return int(stop.code or 0)
        print(stop.code, file=sys.stderr)
        return 1
    except BaseException:
        traceback.print_exc()
        return 1
    return 0


if __name__ == "__main__":
    serve(socket.socket(fileno=int(sys.argv[1])), program=sys.argv[2])
