"""Plain data that the stages hand to each other.

Three frames of coordinates appear:

input   pixels of the user's image: (0, 0) is the top left corner, y runs down, a pixel's centre is at +0.5.
image   the same convention on `Scan.darkness`, which may be enlarged, reduced or rectified.
sheet   image pixels in size, but level and upright, with y up and angles anticlockwise in radians.

Everything in this package is in the sheet frame unless it says otherwise. Export multiplies by
`Drawing.scale.factor` and does nothing else to a coordinate.
"""
