description: The scheduling paper's 250-instance design, by its methods, three others and our solver.
instances: [scheduling/paper]
budget: {seconds: 30}  # every method stops by itself long before
solvers:
  - scheduling/lpt
  - scheduling/multifit
  - scheduling/combine
  - scheduling/listfit
  # The paper limited the programme so that it just beats LPT. This work does the same.
  - {name: scheduling/ip, params: {work: 200}}
  - scheduling/lptccg
  - {name: scheduling/ipccg, params: {work: 200}}
  - scheduling/exact
