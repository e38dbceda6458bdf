"""Holds the grid on which parts are placed, and the no-fit polygons as tables on that grid."""
