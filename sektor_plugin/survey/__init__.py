"""Points and observations as arrays, how they are read from tables, and their equations."""
