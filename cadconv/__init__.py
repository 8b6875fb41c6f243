"""Turn scanned engineering drawings into editable DXF."""
