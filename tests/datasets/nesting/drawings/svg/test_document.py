import math

import numpy as np
import pytest

import packbench
from packbench import InputError

PLATE = '<rect x="10" y="20" width="250" height="100"/>'


def size(part):
    return np.ptp(part.outline, axis=0).tolist()


@pytest.mark.parametrize(
    ("page", "width", "height"),
    [
        ('width="300mm" height="200mm" viewBox="0 0 300 200"', 250, 100),
        ('width="30cm" height="20cm" viewBox="5,5,600,400"', 500, 200),
        ('width="10in" height="10in" viewBox="0 0 254 254"', 250, 100),
        ('width="720pt" height="720pt" viewBox="0 0 254 254"', 250, 100),
        ('width="960" height="960px" viewBox="0 0 254 254"', 250, 100),
        ('width="300mm" height="200mm"', "250mm", "10cm"),
        ('width="1200" height="800"', 250 * 96 / 25.4, 100 * 96 / 25.4),
        ('width="300mm" viewBox="0 0 30 20"', 25, 10),
        ('width="300mm" height="900mm" viewBox="0 0 300 200"', 250, 100),
        ('width="300mm" height="400mm" viewBox="0 0 300 200" preserveAspectRatio="none"', 250, 50),
        ('viewBox="0 0 300 200"', 250, 100),
        ('width="100%" height="100%" viewBox="0 0 300 200"', 250, 100),
    ],
)
def test_a_part_keeps_its_true_size(svg, page, width, height):
    [part] = svg(f'<rect width="{width}" height="{height}"/>', page)
    assert size(part) == [250, 100]


def test_units_can_be_named(svg):
    box = '<rect width="144" height="72"/>'
    assert size(svg(box, 'viewBox="0 0 200 200"', drawing_unit="pt")[0]) == [50.8, 25.4]
    assert size(svg('<rect width="254" height="127"/>', unit="inches")[0]) == [10, 5]
    with pytest.raises(InputError, match="unknown drawing_unit 'furlong'"):
        svg(box, drawing_unit="furlong")


def test_a_part_is_not_mirrored(svg):
    [part] = svg('<polygon points="0,0 0,30 20,30"/>')
    assert sorted(part.outline.tolist()) == [[0, 0], [0, 30], [20, 0]]


@pytest.mark.parametrize(
    ("shape", "box", "area"),
    [
        ('<circle cx="7" cy="9" r="50"/>', [100, 100], math.pi * 2500),
        ('<circle r="50" transform="rotate(17)"/>', [100, 100], math.pi * 2500),
        ('<ellipse rx="50" ry="20"/>', [100, 40], math.pi * 1000),
        ('<rect width="250" height="100" rx="10"/>', [250, 100], 25000 - (4 - math.pi) * 100),
        ('<rect width="100" height="40" ry="90"/>', [100, 40], math.pi * 1000),
        ('<path d="M0 0h60a20 20 0 010 40H0a20,20 0 0 1 0-40z"/>', [100, 40], 2400 + 400 * math.pi),
        ('<path d="M0 0A1 1 0 0 0 100 0Z"/>', [100, 50], math.pi * 1250),
        ('<path d="M50 0A50 50 0 1 0 0 50V0Z"/>', [100, 100], math.pi * 1875),
        ('<path d="M0 0A50 20 90 0 0 0 100Z"/>', [20, 100], math.pi * 500),
        ('<path d="M0 0Q50 100 100 0Z"/>', [100, 50], 10000 / 3),
        ('<path d="M0 0C0 80 100 80 100 0S0-80 0 0"/>', [100, 120], 9600),
        ('<path d="M0 0L10. 0A0 0 0 0 0 10 1e1L0 10Z"/>', [10, 10], 100),
        ('<polyline points="0,0 10,0 10-10 0,0"/>', [10, 10], 50),
        ('<rect width="10" height="10" transform="skewX(45)"/>', [20, 10], 100),
        ('<rect width="30" height="10" style="transform: rotate(90deg)"/>', [10, 30], 300),
        (
            '<g transform="scale(2,1)"><circle r="5" transform="rotate(90 3 3) scale(-3,1)"/></g>',
            [20, 30],
            math.pi * 150,
        ),
    ],
)
def test_curves_keep_their_box_and_gain_a_little_area(svg, shape, box, area):
    [part] = svg(shape)
    assert size(part) == pytest.approx(box, abs=1e-6)
    assert area * (1 - 1e-9) <= part.area <= area * 1.003


def test_inner_outlines_are_holes_and_outlines_in_holes_are_parts(svg):
    frame, disc = svg(
        '<path id="frame" d="M0 0H200V200H0Z M20 20V180H180V20Z"/>'
        '<circle id="disc" cx="100" cy="100" r="50"/><circle cx="100" cy="100" r="10"/>'
        '<circle cx="10" cy="10" r="4"/>'
    )
    assert (frame.id, len(frame.holes), disc.id, len(disc.holes)) == ("frame", 2, "disc", 1)


def test_copies_are_counted(svg):
    parts = svg(
        '<defs><rect id="tab" width="20" height="10"/><circle id="spare" r="5"/></defs>'
        '<symbol id="tile" viewBox="0 0 1 1"><rect width="1" height="1"/></symbol>'
        '<use href="#tab"/><use xlink:href="#tab" x="30"/>'
        '<use href="#tab" transform="translate(100) scale(2)"/>'
        '<use href="#tile" y="100" width="40" height="40"/>'
        '<svg x="300" width="50" height="50" viewBox="0 0 10 10"><rect width="2" height="3"/></svg>'
        '<circle id="circle7" cx="500" r="9"/><circle id="circle8" cx="600.1" r="9"/>',
        quantity=3,
    )
    assert [(part.id, part.quantity, size(part)) for part in parts] == [
        ("tab", 6, [20, 10]),
        ("tab-2", 3, [40, 20]),
        ("tile", 3, [40, 40]),
        ("part-1", 3, [10, 15]),
        ("circle7", 6, [18, 18]),
    ]


def test_what_is_not_drawn_is_not_read(svg):
    stray = '<rect x="400" width="9" height="9" {}/>'.format
    [part] = svg(
        "<style>/* { */ .a, .off { fill: red; display: none }</style>"
        f'<rect width="100%" height="100%" fill="white"/>{PLATE}'
        + "".join(
            f"<{tag}>{stray('')}</{tag}>" for tag in ("clipPath", "mask", "marker", "pattern")
        )
        + "".join(map(stray, ('class="b off"', 'style="display: none"', 'visibility="hidden"')))
        + f'<g display="none">{stray("")}</g><text x="20" y="40">A</text><image href="a.png"/>'
    )
    assert (size(part), part.holes) == ([250, 100], ())


def test_layers_can_be_chosen(svg):
    body = (
        f'<g id="layer1" inkscape:label="Cut">{PLATE}</g>'
        '<g id="frame"><rect width="900" height="400"/></g>'
    )
    assert size(svg(body)[0]) == [250, 100]
    assert size(svg(body, layers="frame")[0]) == [900, 400]
    with pytest.raises(InputError, match="unknown layer 'cutt'; did you mean 'Cut'"):
        svg(body, layers="cutt")


def test_fields_come_from_the_command_line(svg, tmp_path):
    svg(PLATE)
    fields = {"strip_width": 300, "spacing": 2, "rotations": "0,90", "quantity": 4}
    instance = packbench.load(tmp_path / "parts.svg", fields=fields).data
    [part] = instance.parts
    assert (instance.strip_width, instance.spacing, instance.unit) == (300, 2, "mm")
    assert (part.rotations, part.quantity) == ((0, 90), 4)
    with pytest.raises(InputError, match="--with strip_width=1500"):
        packbench.load(tmp_path / "parts.svg")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "iso-8859-1"])
def test_any_declared_encoding_will_do(tmp_path, encoding):
    declaration = f'<?xml version="1.0" encoding="{encoding.removesuffix("-sig")}"?>\r\n'
    text = declaration + '<svg><rect id="côté" width="3" height="2"/></svg>'
    (tmp_path / "drawing").write_text(text, encoding=encoding)
    assert (
        packbench.load(tmp_path / "drawing", fields={"strip_width": 9}).data.parts[0].id == "côté"
    )


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("<text>A</text>", "no closed outline"),
        ('<path d="M0 0H9Z"/>', "no closed outline"),
        ('<path id="u" d="M0 0H90V50H0"/>', r"<path> 'u' is not closed.*\(0, 0\) and \(0, 50\)"),
        ('<polygon id="tie" points="0,0 80,80 80,0 0,80"/>', r"'tie': it crosses.*\(40, 40\)"),
        ('<path id="p" d="M0 0H9V9 x H0Z"/>', "'p': its path data cannot be read at 'x H0Z'"),
        ('<path d="M0 0H9L9"/>', "command 3 of its path data"),
        ('<path d="M0 0H1e999V9Z"/>', "must be finite"),
        ('<path d="L0 0H9V9Z"/>', "cannot be read"),
        ('<polygon points="0,0 9,0 9"/>', "odd number"),
        ('<rect width="12,5" height="9"/>', "width must be a length.*'12,5'"),
        ('<rect width="50%" height="9"/>', "width must be a length"),
        ('<circle r="-1"/>', "r must not be negative"),
        ('<circle r="1" transform="spin(3)"/>', "transform cannot be read"),
        ('<circle r="1" transform="matrix(1 0 0 1)"/>', "transform cannot be read"),
        ('<circle r="1" transform="scale(2)" transform-origin="center"/>', "transform-origin"),
        ('<use href="#lost"/>', "'#lost', which is not in the file"),
        ('<use href="other.svg#a"/>', "other files are never opened"),
        ('<g id="a"><use href="#a"/></g>', "<g> 'a' holds a copy of itself"),
        ("<g>" * 70 + "</g>" * 70, "nested more than 64"),
        ("".join(f'<use id="u{n}" href="#u{n + 1}"/>' for n in range(999)), "nested more than 64"),
        (
            "".join(
                f'<rect x="-{n}" y="-{n}" width="{2 * n}" height="{2 * n}"/>' for n in range(70)
            ),
            "64",
        ),
    ],
    ids=lambda value: value[:40],
)
def test_bad_drawings_are_refused_by_name(svg, body, message):
    with pytest.raises(InputError, match=rf"parts\.svg: .*{message}"):
        svg(body)


def test_copies_of_copies_are_counted_before_they_are_made(svg):
    groups = "".join(f'<g id="g{n}">' + f'<use href="#g{n + 1}"/>' * 10 + "</g>" for n in range(12))
    with pytest.raises(InputError, match="limit of 500,000 segments"):
        svg(f'{groups}<circle id="g12" r="1"/>')


def test_a_path_past_the_limit_is_refused(svg):
    with pytest.raises(InputError, match="limit of 500,000 segments"):
        svg(f'<path d="M0 0{"h1v1" * 250_001}"/>')


def test_entities_are_never_expanded_and_a_doctype_is_never_opened(tmp_path):
    path, other = tmp_path / "parts.svg", tmp_path / "other.dtd"
    other.write_text('<!ENTITY size "9">')
    body = '<svg><rect width="&size;" height="9"/></svg>'
    for declaration in ('"9"', f'SYSTEM "{other.as_uri()}"'):
        path.write_text(f"<!DOCTYPE svg [<!ENTITY size {declaration}>]>{body}")
        with pytest.raises(InputError, match="entities, which are never expanded"):
            packbench.load(path, fields={"strip_width": 99})
    path.write_text(f'<!DOCTYPE svg SYSTEM "{other.as_uri()}">{body}')
    with pytest.raises(InputError, match=r"undefined entity|width must be a length"):
        packbench.load(path, fields={"strip_width": 99})
