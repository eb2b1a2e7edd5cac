"""A finished fit as plain data, which a worker thread may make and a scene can keep."""
