"""Single new points and the convergence of their approximation (Köchle)."""
