// The points and faces that a reader takes from a mesh file, and the soup that they make.
#pragma once

#include "kernels/shapes/mesh.h"

#include <stdint.h>

// Files are read in single precision, whatever they hold. Scene hashes, and with them snapshots and
// campaigns, rest on the very bits, which are those that Assimp 5.2 gives.
typedef struct {
    vec3 exact, single;
} file_point;

// It starts as {0}.
typedef struct {
    file_point *points;
    int32_t *corners; // of all faces, as indices of points
    int32_t *ends;    // of each face's corners
    int point_count, corner_count, face_count;
    int point_capacity, corner_capacity, face_capacity;
    // What `exact` has beyond `single`.
    enum { NO_MORE_DIGITS, DECIMAL_DIGITS, DECIMAL_DOUBLES, BINARY_DOUBLES } more;
} mesh_faces;

void mesh_faces_add_point(mesh_faces *f, vec3 exact, vec3 single);
void mesh_faces_add_corner(mesh_faces *f, int32_t point);

// The corners since the last face make one. Fewer than three are a point or a line, and are
// dropped.
void mesh_faces_end_face(mesh_faces *f);

// Gives each corner a point of its own, and drops the points that no face has.
void mesh_faces_unshare_points(mesh_faces *f);

// The corners must all name points.
triangle_soup mesh_faces_to_soup(const mesh_faces *f);

void mesh_faces_free(mesh_faces *f);

// mantissa times 10^exponent in single precision.
double single_of_decimal(long double mantissa, int exponent);

// The same for a number whose spelling is not known.
double single_of_number(double number);
