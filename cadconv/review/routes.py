"""What the review page may ask of its server."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
from flask import Blueprint, Response, abort, jsonify, request, send_from_directory
from flask.typing import ResponseReturnValue

from cadconv.core.plane import Array, point
from cadconv.dimensions.grammar import parse
from cadconv.export.text import printable
from cadconv.review import cards, picking
from cadconv.review.round import Round
from cadconv.review.scene import Scenes, findings
from cadconv.review.tiles import TILE, Pyramid

STATIC = Path(__file__).with_name("static")
ASSETS = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
"""Stated here because Windows' registry may hold other types, under which browsers refuse scripts."""


def routes_of(sheets: Round) -> Blueprint:
    """All but the assets are of the sheet that is open."""
    routes, scenes = Blueprint("review", __name__), Scenes()

    @routes.before_request
    def same_sheet() -> None:
        if request.headers.get("Sheet", str(sheets.number)) != str(sheets.number):
            abort(409, "Another tab has turned to another sheet. Reload this page.")

    @routes.get("/")
    @routes.get("/static/<name>")
    def asset(name: str = "index.html") -> ResponseReturnValue:
        return send_from_directory(STATIC, name, mimetype=ASSETS.get(Path(name).suffix))

    @routes.get("/sheet")
    def sheet() -> ResponseReturnValue:
        session = sheets.session
        drawing, (backdrop, _) = session.latest.outcome.drawing, session.backdrop
        return {
            "source": printable(session.source.name),
            "page": drawing.page.number,
            "output": printable(session.output.path.name),
            "number": sheets.number,
            "count": sheets.count,
            "bounds": drawing.scan.bounds,
            "char_height": drawing.scan.char_height,
            "scan": _picture(backdrop.grey, backdrop.to_sheet),
            "lost": _picture(drawing.scan.darkness, drawing.scan.image_to_sheet),
            "state": session.state(),
        }

    @routes.get("/tiles/<any(scan, lost):name>/<int:level>/<int:column>/<int:row>")
    def tile(name: str, level: int, column: int, row: int) -> ResponseReturnValue:
        pyramid = sheets.session.backdrop[1] if name == "scan" else sheets.session.latest.lost
        return Response(pyramid.tile(level, column, row) or abort(404), mimetype="image/png")

    @routes.get("/scene")
    def scene() -> ResponseReturnValue:
        revision = sheets.session.state()["revision"]
        return scenes.of(sheets.session) | {"revision": revision}

    @routes.get("/findings")
    def solved() -> ResponseReturnValue:
        revision = sheets.session.state()["revision"]
        return findings(sheets.session.result(), "contours" in request.args) | {"revision": revision}

    @routes.get("/readings")
    def readings() -> ResponseReturnValue:
        return jsonify(cards.readings(sheets.session.result()))

    _add_pointing(routes, sheets)
    _add_changing(routes, sheets)
    return routes


def _add_pointing(routes: Blueprint, sheets: Round) -> None:
    @routes.post("/pick")
    def pick() -> ResponseReturnValue:
        at, reach = point(_numbers("at", (2,))), float(_numbers("reach", ()))
        return jsonify(picking.pick(sheets.session.result(), at, reach, _field("hidden", list)))

    @routes.post("/within")
    def within() -> ResponseReturnValue:
        return jsonify(
            picking.within(sheets.session.result(), _numbers("corners", (2, 2)), _field("hidden", list))
        )

    @routes.post("/scraps")
    def scraps() -> ResponseReturnValue:
        return jsonify(picking.scraps(sheets.session.result(), _field("hidden", list)))

    @routes.post("/snap")
    def snap() -> ResponseReturnValue:
        return list(
            picking.snap(sheets.session.result(), point(_numbers("at", (2,))), float(_numbers("reach", ())))
        )

    @routes.post("/circle")
    def circle() -> ResponseReturnValue:
        at, reach = point(_numbers("at", (2,))), float(_numbers("reach", ()))
        return jsonify(picking.circle_at(sheets.session.result(), at, reach))

    @routes.post("/read")
    def read() -> ResponseReturnValue:
        text = sheets.session.read(_numbers("corners", (2, 2)))
        return jsonify(text and cards.text_card(text))

    @routes.post("/length")
    def length() -> ResponseReturnValue:
        value = parse(_field("text", str)[:100])
        if not value or value.is_angle or not value.nominal:
            abort(400, 'Type the true length as a drawing would, such as 120, 4.75, 27" or 2\'-3 1/2".')
        return {"length": value.nominal, "units": value.unit or None}


def _add_changing(routes: Blueprint, sheets: Round) -> None:
    @routes.post("/<any(add, discard, undo, redo, save):verb>")
    def change(verb: str) -> ResponseReturnValue:
        session = sheets.session
        if verb == "save":
            session.save(overwrite="overwrite" in request.args)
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

    @routes.post("/turn")
    def turn() -> ResponseReturnValue:
        if not 0 <= (number := _field("number", int)) < sheets.count:
            abort(400, "There is no such sheet.")
        if sheets.session.state()["unsaved"]:
            abort(409, "Save this sheet first, or undo its edits.")
        sheets.turn_to(number)
        return sheets.session.state()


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
