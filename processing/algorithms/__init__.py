"""The algorithms. Each imports the core only when it runs, so that QGIS starts quickly."""
