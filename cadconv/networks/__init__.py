"""The two small networks that come with cadconv, and the general recogniser beside them."""
