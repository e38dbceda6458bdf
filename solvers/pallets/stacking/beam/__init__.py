"""The compiled beam search that fills one pallet."""
