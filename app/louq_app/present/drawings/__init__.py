"""The lessons' own drawings, as SVG. Their shapes are in assets/templates/drawings.html."""
