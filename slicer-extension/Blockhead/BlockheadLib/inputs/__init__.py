"""What a fit is given: scans, regions and streamlines, read from nodes into arrays."""
