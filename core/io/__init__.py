"""Tables and layers in; tables, layers and rasters out."""
