"""The refinement stage: annealing that improves routes between and within UAVs."""
