"""A web server on loopback that misbehaves on request."""

import io
import threading
import zipfile
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


@contextmanager
def serving(files):
    """Serve `files` by name, and yield the address. `/cut` stops halfway and `/silent` never answers.

    `/slow` waits a second between its headers and its content, and `/stalled` waits for ever.
    `/unsized` comes with no length, and a name that is a number is answered with that status alone.
    """
    done = threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            name = self.path[1:]
            if name == "silent":
                done.wait()
            elif name.isdigit():
                self.send_response(int(name))
                self.end_headers()
            elif name not in files:
                self.send_error(404)
            else:
                self.send_response(200)
                if name != "unsized":
                    self.send_header("Content-Length", str(len(files[name]) * (2 if name == "cut" else 1)))
                self.end_headers()
                if name in ("slow", "stalled"):
                    done.wait(1 if name == "slow" else None)
                with suppress(ConnectionError):
                    self.wfile.write(files[name])

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            done.set()
            server.shutdown()
