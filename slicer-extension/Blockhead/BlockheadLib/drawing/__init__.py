"""Results as models, volumes, tables, plots and segments, for whichever fit asks."""
