"""One reader for each format. `core.formats.registry` lists them."""
