"""The Zarr cube: layout, writer, lock and reader."""
