"""Walks the model space of a DXF file, and the blocks that it inserts."""

import io
import logging
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from ezdxf import recover
from ezdxf.document import Drawing
from ezdxf.filemanagement import dxf_stream_info
from ezdxf.lldxf.encoding import decode_dxf_unicode
from ezdxf.lldxf.tagger import binary_tags_loader
from ezdxf.math import Vec3

from packbench.datasets.nesting.drawings import BINARY_DXF
from packbench.datasets.nesting.drawings.dxf.entities import CURVES, TEXTS, curves_of, texts_of
from packbench.datasets.nesting.drawings.dxf.garments import Garment
from packbench.datasets.nesting.drawings.settings import Settings
from packbench.datasets.nesting.drawings.strokes import (
    ENGRAVED,
    TOO_DEEP,
    Copy,
    DrawingGroup,
    Matrix,
    Scene,
    Sketch,
    Stroke,
    affine,
    check_size,
)
from packbench.datasets.notes import counted, listed
from packbench.datasets.source import Source
from packbench.problems import limits
from packbench.problems.errors import InputError, naming, shown
from packbench.problems.nesting.drawing import Style
from packbench.problems.nesting.exports.dxf_file import APPLICATION
from packbench.problems.nesting.units import UNITS

# These may be parts, so leaving them out would lose some without a word.
_UNREADABLE = re.compile(r"REGION|3DSOLID|BODY|.*SURFACE|MESH|3DFACE|MLINE|HELIX")
# A machine may work these, so the user is warned. Dimensions and the like are only counted.
_WORKED = ("HATCH", "SOLID", "TRACE", "IMAGE", "ACAD_PROXY_ENTITY", "MPOLYGON")
_US_SURVEY_FOOT, _US_SURVEY_INCH = 21, 22
_MILLIMETRES = {unit.dxf_code: unit.millimetres for unit in UNITS if unit.dxf_code}
_MILLIMETRES |= {_US_SURVEY_FOOT: 1200_000 / 3937, _US_SURVEY_INCH: 100_000 / 3937}
_MAX_BYTES = 50_000_000
_BY_BLOCK, _FOREGROUND, _BY_LAYER = 0, 7, 256


def read_dxf(source: Source, settings: Settings) -> Sketch:
    if len(source.data) > _MAX_BYTES:
        raise InputError(f"it is larger than the limit of {_MAX_BYTES // 10**6} MB for DXF")
    with _as_input_error("it is not valid DXF"), _quietly():
        document, states_unit = _load(source)
        code = document.units if states_unit and not settings.drawing_unit else 0
        used = (_layer(entity) for block in document.blocks for entity in block)
        chosen = settings.chosen_layers(used)
        layers = {decode_dxf_unicode(layer.dxf.name).lower(): layer for layer in document.layers}
        frozen = {name for name, layer in layers.items() if layer.is_frozen()} - chosen
        hidden = {"defpoints", *frozen, *(name for name, layer in layers.items() if layer.is_off())}
        space = document.modelspace()
    if code and code not in _MILLIMETRES:
        raise InputError(
            f"its unit ($INSUNITS {code}) is not one for parts; name it with --with drawing_unit="
        )

    def shows(layer: str) -> bool:
        return layer.lower() in chosen if chosen else layer.lower() not in hidden

    def styled(stroke: Stroke) -> Stroke | None:
        if not shows(stroke.layer):
            return None
        colour = stroke.paint.get("colour", _FOREGROUND)
        if colour == _BY_LAYER:
            colour = (
                _colour(layers[stroke.layer.lower()])
                if stroke.layer.lower() in layers
                else _FOREGROUND
            )
        colour = _FOREGROUND if colour in (_BY_BLOCK, _BY_LAYER) else colour
        return garment.hinted(stroke._replace(style=Style(stroke.layer, colour)))

    walk, notes = _Walk(shows, frozen), source.notes
    garment = Garment(root := walk.group(space, ()))
    if walk.hidden:
        notes.lines.append(f"left out: the layers {listed(map(shown, walk.hidden))}")
    for kind, count in walk.left_out.items():
        is_worked = kind in _WORKED and not garment.is_one
        (notes.warnings if is_worked else notes.lines).append(f"left out: {count:,} of {kind}")
    millimetres = garment.millimetres or (_MILLIMETRES[code] if code else None)
    scenes = garment.pieces(settings.size, notes) or [Scene(root)]
    return Sketch(scenes, (millimetres, millimetres) if millimetres else None, False, styled)


def _load(source: Source) -> tuple[Drawing, bool]:
    """Returns the drawing and whether it states a unit, since ezdxf fills in metres otherwise."""
    if source.data.startswith(BINARY_DXF):
        return Drawing.load(binary_tags_loader(source.data)), b"$INSUNITS" in source.data
    try:
        text = source.text
    except InputError:
        if "encoding" in source.options:
            raise
        loose = io.StringIO(source.data.decode("latin-1"), newline=None)
        text = source.data.decode(dxf_stream_info(loose).encoding, errors="replace")
    # Group codes and their values take turns, so only the ends can spare empty lines.
    lines = "\n".join(line.strip() for line in text.strip().split("\n"))
    try:
        return Drawing.read(io.StringIO(lines)), "$INSUNITS" in text
    except Exception:
        # A file that is cut short has lost entities, which no recovery would tell.
        if not re.search(r"\nEOF\W*$", lines[-50:]):
            raise
    document, auditor = recover.read(io.BytesIO(source.data))
    source.notes.lines.append("it breaks the DXF standard, and was recovered")
    if lost := sum(
        bool(re.search("(?i)delet|remov", fix.message)) and "entity" in fix.message.lower()
        for fix in auditor.fixes
    ):
        source.notes.warnings.append(
            f"the recovery removed {counted(lost, 'damaged entity', 'damaged entities')}"
        )
    return document, "$INSUNITS" in text


@contextmanager
def _quietly() -> Iterator[None]:
    """Keeps ezdxf from logging a warning for each entity of an untidy file."""
    logger = logging.getLogger("ezdxf")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)


@contextmanager
def _as_input_error(what: str) -> Iterator[None]:
    """On a damaged file ezdxf raises errors of nearly every built-in kind, besides its own."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        cause = " ".join(str(error).split())[:200] or "it ends early, or lacks a value"
        raise InputError(f"{what}: {cause}") from None


class _Walk:
    """Reads each block once, however often it is inserted."""

    def __init__(self, shows: Callable[[str], bool], frozen: set[str]) -> None:
        self._shows, self._frozen = shows, frozen
        self._blocks: dict[str, DrawingGroup] = {}
        self.left_out: Counter[str] = Counter()
        self.hidden: dict[str, None] = {}

    def group(self, entities: Iterable[Any], above: tuple[str, ...]) -> DrawingGroup:
        group = DrawingGroup()
        for entity in entities:
            kind, layer = entity.dxftype(), _layer(entity)
            if entity.dxf.is_supported("invisible") and entity.dxf.invisible:
                continue
            # Inside a block, layer 0 stands for the layer of the insert.
            layer = "" if above and layer == "0" else layer
            label, colour = f"{kind} {entity.dxf.handle}", _colour(entity)
            paint = {} if colour == _BY_BLOCK else {"colour": colour}
            # Unlike a layer that is off, a frozen one hides all of an insert.
            if layer.lower() in self._frozen or (
                kind != "INSERT" and layer and not self._shows(layer)
            ):
                self.hidden[layer] = None
            elif kind == "INSERT":
                for copy in self._copies(entity, label, above):
                    group.add(copy._replace(layer=layer, paint=paint, is_group=True))
                for member in self.group(entity.attribs, above).members:
                    group.add(member)
            elif kind in (*CURVES, *TEXTS) or _UNREADABLE.fullmatch(kind):
                hint = ENGRAVED if entity.has_xdata(APPLICATION) else ""
                stroke = Stroke((), label, layer=layer, paint=paint, hint=hint)
                with naming(stroke.described()), _as_input_error("it is damaged"):
                    if _UNREADABLE.fullmatch(kind):
                        raise InputError(
                            "it cannot be read; explode it into lines and arcs, or leave its "
                            "layer out with --with layers="
                        )
                    found = texts_of(entity) if kind in TEXTS else [(curves_of(entity), None)]
                for curves, text in found:
                    group.add(stroke._replace(curves=curves, text=text))
            elif kind not in ("ATTDEF", "VIEWPORT"):
                self.left_out[kind] += 1
        return group

    def _copies(self, insert: Any, label: str, above: tuple[str, ...]) -> Iterator[Copy]:
        with naming(label), _as_input_error("it is damaged"):
            name, block = decode_dxf_unicode(insert.dxf.name), insert.block()
            if block is None:
                raise InputError(f"its block {shown(name)} is not in the file")
            if block.block.is_xref or block.block.is_xref_overlay:
                if not self._shows(_layer(insert)):
                    return
                raise InputError(f"its block {shown(name)} is another file, which is never opened")
            if name.lower() in above:
                raise InputError(f"the block {shown(name)} holds a copy of itself")
            cells = _grid(insert)
        if len(above) >= limits.MAX_NESTING_DEPTH:
            raise InputError(TOO_DEEP)
        if name.lower() not in self._blocks:
            self._blocks[name.lower()] = self.group(block, (*above, name.lower()))
        group = self._blocks[name.lower()]
        check_size(cells[0] * cells[1] * group.size)
        with naming(label), _as_input_error("it is damaged"):
            matrices = _matrices(insert)
        # The names of anonymous blocks start with a star.
        yield from (
            Copy(group, matrix, "" if name.startswith("*") else name) for matrix in matrices
        )


def _grid(insert: Any) -> tuple[int, int]:
    dxf = insert.dxf
    rows = max(dxf.row_count, 1) if dxf.row_spacing else 1
    return rows, max(dxf.column_count, 1) if dxf.column_spacing else 1


def _matrices(insert: Any) -> list[Matrix]:
    """Returns one for each cell of the insert's grid, which turns with it but is not scaled."""
    dxf, plane = insert.dxf, insert.ocs()
    x, y, _, origin = insert.matrix44().rows()
    rows, columns = _grid(insert)
    steps = (
        plane.to_wcs(
            Vec3(column * dxf.column_spacing, row * dxf.row_spacing).rotate_deg(dxf.rotation)
        )
        for row in range(rows)
        for column in range(columns)
    )
    return [
        affine(x[0], x[1], y[0], y[1], origin[0] + step.x, origin[1] + step.y) for step in steps
    ]


def _layer(entity: Any) -> str:
    known = entity.dxf.is_supported("layer")
    return str(decode_dxf_unicode(entity.dxf.layer)) if known else "0"


def _colour(entity: Any) -> str | int:
    """Returns the true colour of an entity or a layer, or else its index."""
    dxf = entity.dxf
    if dxf.is_supported("true_color") and dxf.hasattr("true_color"):
        return f"#{dxf.true_color & 0xFFFFFF:06x}"
    return min(abs(int(dxf.color)), _BY_LAYER) if dxf.is_supported("color") else _BY_LAYER
