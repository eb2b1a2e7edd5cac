"""Slicer's nodes, folders and colour tables, and VTK's data. Nothing here knows of fits."""
