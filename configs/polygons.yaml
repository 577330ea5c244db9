# The cost of polygon overlap against the corner count, and beside Box2D, on one core.
name: polygons
time_per_case: 0.5
studies:
  - name: closest features from 4 to 256 corners
    note: The beds differ in their numbers of pairs, so compare the time per pair.
    measure: overlap
    scene: drum
    shape: polygon
    overlap: closest-feature
    options: {corners: [4, 8, 32, 256], frames: 200}

  - name: octagons against Box2D
    note: >-
      Box2D finds a depth and up to two points, in single precision and afresh on each step. Ours
      find the overlap's area, centroid and chord.
    measure: overlap
    scene: drum
    shape: polygon
    overlap: [closest-feature, separating-plane, brute, box2d]
    options: {corners: 8, frames: 200}
