// The surfaces of bodies, as points and the faces between them.
#pragma once

#include "sim/pairs/planes.h"

// Start with zeros. One surface serves many bodies in turn, and keeps its memory.
typedef struct {
    vec3 *points;
    int32_t *corners; // places in `points`, counter-clockwise from outside
    int32_t *ends;    // in `corners`, of each face
    int point_count, corner_count, face_count;
    int point_capacity, corner_capacity, face_capacity;
} surface;

// Of any shape but a plane, in its body's frame. A sphere is only its centre, as a face of one
// corner, a clump has one such for each sphere, and an ellipsoid is a net whose points lie on it.
void surface_of_shape(surface *s, const shape *form);

// The part of one of the planes that lies within a box and before all the others, in the world's
// frame. It may have no face. If the box has no height, the face is a line of two corners.
void surface_of_plane(surface *s, const pose *planes, int count, int which, const box *within);

void surface_free(surface *s);
