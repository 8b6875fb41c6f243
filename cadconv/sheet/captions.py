"""The words that are printed in title blocks and over tables, in English, German, French, Russian, Chinese
and Japanese."""

from __future__ import annotations

import re
from functools import cache, lru_cache

from cadconv.core.text import Textbox
from cadconv.networks.alphabet import AS_LATIN
from cadconv.text.phrases import in_common

CAPTIONS = {
    "number": """drawing no, drawing number, dwg no, drg no, dwg number, document no, doc no, part no,
        identification number, part number, zeichnungsnummer, zeichnungs nr, zeichnung nr, sachnummer,
        plan nr, no de plan, 图号, 图样代号, 図番, 図面番号""",
    "title": """title, drawing title, supplementary title, part name, benennung, titel, titre,
        图名, 图样名称, 図名, 品名""",
    "scale": "scale, maßstab, massstab, échelle, масштаб, 比例, 尺度",
    "material": "material, matl, werkstoff, matière, материал, 材料, 材料标记, 材質",
    "revision": "rev, revision, issue, index, indice, 版本, 版次",
    "stage": "阶段标记, 图样标记",
    "signature": """drawn, drawn by, checked, checked by, approved, approved by, approval, designed,
        designed by, created by, engineer, bearb, gepr, gezeichnet, geprüft, norm, dessiné, vérifié, разраб,
        пров, т контр, н контр, утв, утверд, 设计, 制图, 审核, 校核, 批准, 工艺, 标准化, 描图,
        設計, 製図, 承認""",
    "other": """sheet, size, weight, finish, date, code ident no, cage code, next assy, used on, application,
        heat treatment, document type, date of issue, project, blatt, datum, gewicht, feuille, лист, листов,
        лит, масса, подп, дата, докум, 重量, 质量, 替代, 日期, 签名, 签字, 数量, 件数""",
}
HEADINGS = {
    "parts": """item, item no, qty, qty reqd, quantity, part no, part number, description, name, material,
        nomenclature or description, find no, pos, menge, stück, benennung, werkstoff, поз, обозначение,
        наименование, кол, примечание, 序号, 代号, 名称, 数量, 材料, 备注""",
    "revisions": """rev, sym, ltr, zone, description, revision, date, approved, zust, änderung, datum,
        изм, докум, подп, дата, 标记, 处数, 分区, 更改文件号""",
}
LIKELY_RIVAL = 0.05
ALIKE = 0.78
"""The share of its letters that a worn caption keeps. Those of up to four letters must be exact."""


def _folded(string: str) -> str:
    return re.sub(r"[\W_]", "", string.upper().translate(AS_LATIN).replace("0", "O"))


_WORDS = {name: [_folded(word) for word in words.split(",")] for name, words in (CAPTIONS | HEADINGS).items()}


@cache
def _about_as_long(name: str, length: int) -> list[str]:
    return [word for word in _WORDS[name] if len(word) > 4 and abs(len(word) - length) < 0.35 * len(word)]


def _likeness(folded: str, name: str) -> float:
    alike = _about_as_long(name, len(folded))
    return 1.0 if folded in _WORDS[name] else max([in_common(word, folded) for word in alike], default=0.0)


@lru_cache(maxsize=4096)
def caption_in(string: str) -> tuple[str, str]:
    """What the caption that a row starts with asks for, and the rest of the row; no caption gives ''."""
    cuts = [found.start() for found in re.finditer(r"[ :：(（]|(?<=\D)(?=\d)|$", string)][:4]
    starts = {cut: _folded(string[:cut]) for cut in cuts}
    likeness, cut, name = max((_likeness(starts[cut], name), cut, name) for cut in cuts for name in CAPTIONS)
    rest = re.sub(r"^\s*[(（].*?[)）]", "", string[cut:]).lstrip(" :：.")  # the caption again, translated
    is_prose = len(rest.split()) > 3 or (name == "other" and len(re.findall(r"[^\W\d]", rest)) > 5)
    return (name, rest) if likeness > ALIKE and not is_prose else ("", string)


def caption_of(text: Textbox) -> tuple[str, str]:
    """As `caption_in`. Captions are small and worn, so any likely reading of a whole one counts."""
    name, rest = caption_in(text.string)
    rivals = (caption_in(string) for string, odds in text.alternatives if odds > LIKELY_RIVAL)
    return (
        (name, rest) if name else next((found for found in rivals if found[0] and not found[1]), (name, rest))
    )


def kind_of_table(headings: list[str]) -> str:
    """By the cells of one of its rows."""
    counts = {kind: sum(_likeness(_folded(text), kind) > ALIKE for text in headings) for kind in HEADINGS}
    kind = max(counts, key=counts.__getitem__)
    return kind if counts[kind] >= 2 else "other"
