"""Generated drawings, the recipes of the two networks, and their evaluation. Not part of the wheel."""
