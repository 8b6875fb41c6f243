"""DXF, SVG, PDF, pictures and the report."""
