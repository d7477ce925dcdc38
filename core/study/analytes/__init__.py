"""Every analyte of a file: its limit, the choices that it keeps, and the overview of them all."""
