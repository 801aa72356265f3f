"""The shared core: all of the mathematics, in radians and metres. It never imports QGIS."""
