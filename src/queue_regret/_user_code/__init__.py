"""Users' own objects: loading, copying, comparing, rebuilding and pickling them."""
