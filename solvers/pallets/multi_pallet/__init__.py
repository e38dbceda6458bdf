"""The searches over several pallets that `pallets/exact` and `pallets/stacking` share."""
