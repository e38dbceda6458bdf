description: Our nesting solver beside PackingSolver, on sheets.
instances: [nesting/furniture, nesting/esicup-sheets, nesting/terashima1, nesting/terashima2]
budget: {seconds: 10}
solvers:
  - {name: nesting/overlap, replications: 3}
  - nesting/packingsolver  # It takes no seed.
