"""Boundary files: GeoJSON, shapefiles and GeoPackages, as named polygons for a map."""
