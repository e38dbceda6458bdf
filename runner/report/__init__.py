"""Writes the report and the trend page: self-contained HTML, with its tables and charts as files.

`report` puts the page together from `result_tables`, the three modules of charts, and `paper`.
`table`, `chart_style` and `page` turn these into files. `overview_text` serves other views.
"""
