"""The review page's server. It answers one browser on this machine, about one drawing."""

from __future__ import annotations

import logging
import secrets
import signal
import socket
import sys
import threading
import webbrowser
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import waitress
from flask import Flask, Response, abort, request
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import HTTPException

from cadconv.errors import CadconvError, OptionError
from cadconv.job import Job
from cadconv.review.round import Round, Saved
from cadconv.review.routes import routes_of
from cadconv.review.session import Foreign

HOST = "127.0.0.1"
LARGEST_REQUEST = 1 << 20
HEADERS = {
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


def serve(
    jobs: Sequence[Job],
    saved: Saved,
    *,
    port: int = 0,
    open_browser: bool = True,
    progress: Callable[[str], None],
) -> None:
    """Convert the first page, then serve it, and on request the others, until Ctrl-C."""
    try:
        listener = socket.create_server((HOST, port))
    except OSError as error:
        raise OptionError(f"port {port} cannot be used ({error.strerror}). Choose another --port.") from error
    with listener:
        sheets = Round.of(jobs, saved, progress)
        port, token = listener.getsockname()[1], secrets.token_urlsafe(24)
        logging.getLogger("waitress.queue").disabled = True  # tiles do queue up, and that is no fault
        server = waitress.create_server(
            create_app(sheets, port, token), sockets=[listener], threads=6, ident="cadconv"
        )
        address = f"http://{HOST}:{port}/{token}/"
        with _warning_of_unsaved_edits(sheets):
            output = sheets.session.output.path
            print(address, flush=True)
            print(f"Review at that address. Save there writes {output}; Ctrl-C here ends.", file=sys.stderr)
            if open_browser:  # some browsers do not return until they are closed
                threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
            server.run()
        server.close()
    if sheets.session.state()["unsaved"]:
        raise KeyboardInterrupt


@contextmanager
def _warning_of_unsaved_edits(sheets: Round) -> Iterator[None]:
    """The first Ctrl-C with edits unsaved only warns."""
    warned_of = None

    def interrupt(*_: object) -> None:
        nonlocal warned_of
        session = sheets.session
        if not session.state()["unsaved"] or warned_of == session.edits:
            raise KeyboardInterrupt
        warned_of = session.edits
        print("\nThere are unsaved edits. Save on the page, or Ctrl-C again to drop them.", file=sys.stderr)

    before = signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)


def create_app(sheets: Round, port: int, token: str) -> Flask:
    """The page's routes, behind their guards."""
    app = Flask(__name__, static_folder=None)
    app.config["MAX_CONTENT_LENGTH"] = LARGEST_REQUEST
    app.register_blueprint(routes_of(sheets), url_prefix=f"/{token}")

    @app.before_request
    def admit() -> None:
        """Another site may reach this port from the user's browser, under its own name or this one."""
        host, origin = request.headers.get("Host"), request.headers.get("Origin")
        is_ours = origin == f"http://{host}" or (origin is None and request.method in ("GET", "HEAD"))
        given = request.path.split("/")[1].encode(errors="replace")
        if host not in (f"{HOST}:{port}", f"localhost:{port}") or not is_ours:
            abort(403, "This page answers only to its own address.")
        if not secrets.compare_digest(given, token.encode()):
            abort(403, "Open the whole address that cadconv review printed.")

    @app.after_request
    def protect(response: Response) -> Response:
        response.headers.update(HEADERS)
        return response

    @app.errorhandler(HTTPException)
    def refuse(error: HTTPException) -> ResponseReturnValue:
        return {"error": error.description}, error.code or 500

    @app.errorhandler(CadconvError)
    def fail(error: CadconvError) -> ResponseReturnValue:
        return {"error": str(error)} | ({"foreign": True} if isinstance(error, Foreign) else {}), 409

    return app
