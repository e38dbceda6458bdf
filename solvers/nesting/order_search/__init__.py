"""Holds what the three searches over the order of parts share, with their decoder.

The decoder places each part at the best vertex of its no-fit polygon with the layout so far.

- `base.py` has the searches' settings and moves, and `decoder.py` turns an order into a layout.
- `shapes.py` covers the parts with convex pieces, from which `nfp.py` makes no-fit polygons.
- `layout_nfp.py` unites those polygons, and `placement.py` chooses a vertex by `criteria.py`.
"""
