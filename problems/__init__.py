"""Each problem defines its instance and its plan, and how a plan is checked and drawn."""
