"""Small formats that tests install through the entry point, as another package would."""
