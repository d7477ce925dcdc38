"""The results of a study as plain values, tables and layers: one module for each of its sections."""
