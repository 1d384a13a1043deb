"""Finding a subspace's finest tensor product, and the best form for each factor."""
