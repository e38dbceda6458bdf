description: Our pallet solver beside PackingSolver, on filling the containers of BR1 to BR15.
instances: [pallets/br]
budget: {seconds: 30}
solvers: [pallets/stacking, pallets/packingsolver]
