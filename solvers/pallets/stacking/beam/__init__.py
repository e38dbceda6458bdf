"""Holds the compiled beam search that fills one pallet.

A load grows block by block. Each block goes into a corner of a maximal empty space, and a partial
load is judged by a greedy completion of it (Araya and Riff, 2014).

- `arrays` defines the problem and the partial load that all kernels share.
- `maximal_spaces` keeps the empty spaces up to date, and chooses the one to fill next.
- `blocks` lists the blocks that fit a space, and `ranking` scores them.
- `block_table` builds blocks beforehand for a long search, among them blocks of mixed boxes.
- `load_bearing` works out the weight that rests on each box.
- `search` is the beam search itself.

Lengths are whole numbers held in floats, so their sums and comparisons are exact. No kernel
allocates memory, which lets them run without reference counts.
"""
