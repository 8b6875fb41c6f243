"""The review page's server. It answers one browser on this machine, about one drawing."""

from __future__ import annotations

import logging
import secrets
import signal
import socket
import sys
import threading
import webbrowser
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import waitress
from flask import Blueprint, Flask, Response, abort, jsonify, request, send_from_directory
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import HTTPException

from cadconv import corrections, pipeline, raster
from cadconv.core.drawing import Drawing
from cadconv.core.plane import Array, point
from cadconv.errors import CadconvError, OptionError
from cadconv.export.backdrop import Backdrop, sheet_bounds
from cadconv.export.text import printable
from cadconv.options import Options
from cadconv.review import scene
from cadconv.review.session import Session
from cadconv.review.tiles import TILE, Pyramid
from cadconv.text import Reader

HOST = "127.0.0.1"
STATIC = Path(__file__).with_name("static")
ASSETS = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
"""Stated here because Windows' registry may hold other types, under which browsers refuse scripts."""
LARGEST_REQUEST = 1 << 20
HEADERS = {
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


def serve(
    source: Path,
    page: int,
    options: Options,
    output: Path,
    save: Callable[[Drawing], object],
    *,
    port: int = 0,
    open_browser: bool = True,
    progress: pipeline.Progress,
) -> None:
    """Convert, then serve the page until Ctrl-C. `save` writes the drawing to `output`."""
    try:
        listener = socket.create_server((HOST, port))
    except OSError as error:
        raise OptionError(f"port {port} cannot be used ({error.strerror}). Choose another --port.") from error
    with listener:
        session = open_session(source, page, options, save, progress)
        port, token = listener.getsockname()[1], secrets.token_urlsafe(24)
        logging.getLogger("waitress.queue").disabled = True  # tiles do queue up, and that is no fault
        server = waitress.create_server(
            create_app(session, output, port, token), sockets=[listener], threads=6, ident="cadconv"
        )
        address = f"http://{HOST}:{port}/{token}/"
        with _warning_of_unsaved_edits(session):
            print(address, flush=True)
            print(f"Review at that address. Save there writes {output}; Ctrl-C here ends.", file=sys.stderr)
            if open_browser:  # some browsers do not return until they are closed
                threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
            server.run()
        server.close()
    if session.state()["unsaved"]:
        raise KeyboardInterrupt


def open_session(
    source: Path, page: int, options: Options, save: Callable[[Drawing], object], progress: pipeline.Progress
) -> Session:
    progress("reading the page")
    read = raster.read_page(source, page, dpi=options.dpi)
    saved = corrections.load_page(source, page)
    reader = Reader(options.ocr_model, options.threads) if options.ocr else None
    corrector = corrections.Corrector(pipeline.analyse(read, options, reader, progress), options, reader)
    progress("assembling dimensions")
    return Session(source, corrector, saved, save)


@contextmanager
def _warning_of_unsaved_edits(session: Session) -> Iterator[None]:
    """The first Ctrl-C with edits unsaved only warns."""
    warned_of = None

    def interrupt(*_: object) -> None:
        nonlocal warned_of
        if not session.state()["unsaved"] or warned_of == session.edits:
            raise KeyboardInterrupt
        warned_of = session.edits
        print("\nThere are unsaved edits. Save on the page, or Ctrl-C again to drop them.", file=sys.stderr)

    before = signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)


def create_app(session: Session, output: Path, port: int, token: str) -> Flask:
    app = Flask(__name__, static_folder=None)
    app.config["MAX_CONTENT_LENGTH"] = LARGEST_REQUEST
    app.register_blueprint(_routes(session, output), url_prefix=f"/{token}")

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
        return {"error": str(error)}, 409

    return app


def _routes(session: Session, output: Path) -> Blueprint:
    routes = Blueprint("review", __name__)
    drawing = session.latest.outcome.drawing
    backdrop = Backdrop.of(drawing)
    scan_tiles = Pyramid(backdrop.grey)

    @routes.get("/")
    @routes.get("/static/<name>")
    def asset(name: str = "index.html") -> ResponseReturnValue:
        return send_from_directory(STATIC, name, mimetype=ASSETS.get(Path(name).suffix))

    @routes.get("/sheet")
    def sheet() -> ResponseReturnValue:
        return {
            "source": printable(session.source.name),
            "page": drawing.page.number,
            "output": printable(output.name),
            "bounds": sheet_bounds(drawing),
            "char_height": drawing.scan.char_height,
            "scan": _picture(backdrop.grey, backdrop.to_sheet),
            "lost": _picture(drawing.scan.darkness, drawing.scan.image_to_sheet),
            "state": session.state(),
        }

    @routes.get("/tiles/<any(scan, lost):name>/<int:level>/<int:column>/<int:row>")
    def tile(name: str, level: int, column: int, row: int) -> ResponseReturnValue:
        pyramid = scan_tiles if name == "scan" else session.latest.lost
        return Response(pyramid.tile(level, column, row) or abort(404), mimetype="image/png")

    @routes.get("/scene")
    def current_scene() -> ResponseReturnValue:
        revision = session.state()["revision"]
        return scene.scene(session.result()) | {"revision": revision}

    @routes.post("/pick")
    def pick() -> ResponseReturnValue:
        at, reach = point(_numbers("at", (2,))), float(_numbers("reach", ()))
        return jsonify(scene.pick(session.latest, at, reach, _field("hidden", list)))

    @routes.post("/snap")
    def snap() -> ResponseReturnValue:
        return list(scene.snap(session.latest, point(_numbers("at", (2,))), float(_numbers("reach", ()))))

    @routes.post("/read")
    def read() -> ResponseReturnValue:
        text = session.read(_numbers("corners", (2, 2)))
        return jsonify(text and scene.text_card(text))

    @routes.post("/<any(add, discard, undo, redo, save):verb>")
    def change(verb: str) -> ResponseReturnValue:
        if verb == "save":
            session.save()
        elif verb in ("undo", "redo"):
            session.step(1 if verb == "redo" else -1)
        else:
            try:
                if verb == "add":
                    session.add([dict(record) for record in _field("corrections", list)])
                else:
                    session.discard(_field("correction", dict))
            except (TypeError, ValueError) as error:
                abort(400, f"That edit cannot be made: {error}.")
        return session.state()

    return routes


def _picture(image: Array, to_sheet: Array) -> dict[str, Any]:
    return {
        "size": image.shape[::-1],
        "matrix": to_sheet[:2].T.ravel().tolist(),
        "levels": Pyramid.depth(image.shape),
        "tile": TILE,
    }


def _field(name: str, kind: type) -> Any:
    body = request.get_json()
    if not (isinstance(body, dict) and name in body and isinstance(body[name], kind)):
        abort(400, f"The request has no usable {name}.")
    return body[name]


def _numbers(name: str, shape: tuple[int, ...]) -> Array:
    try:
        numbers = np.array(_field(name, object), dtype=float).reshape(shape)
    except (TypeError, ValueError):
        numbers = np.array(np.nan)
    if not np.isfinite(numbers).all():
        abort(400, f"The request has no usable {name}.")
    return numbers
