"""Turns stored runs into scores, comparisons, verdicts and the regression gate.

`loading` reads runs and `scores` gives each its gap. `grouping` finds the settings that met the
same instances, `comparison` ranks and tests them, and `headline` words the verdict. `overview`
puts these together once, for the terminal, the report and MLflow.
"""
