# What a contact of ellipsoids costs, on one core. docs/ellipsoids.md describes the methods.
name: ellipsoids
studies:
  - name: overlap of ellipsoids
    note: >-
      On the same pairs of the settled, turning drum. perram-wertheim and sextic are different
      contact models, each verified against its own reference. libccd finds only a depth, to its
      default tolerance of 1e-4 radii.
    measure: overlap
    scene: drum
    shape: [ellipsoid, polyellipsoid]
    overlap: [perram-wertheim, sextic, libccd]

  - name: whole step against spheres
    note: The spheres are the ellipsoids' bounding spheres, in the same drum.
    measure: step
    scene: drum
    shape: [sphere, ellipsoid, polyellipsoid]
