// Box2D's b2CollidePolygons, for C.
#pragma once

#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { BOX2D_MOST_CORNERS = 8 };

// An array of Box2D's shapes. Returns NULL if memory runs out.
struct box2d_shapes *box2d_shapes_create(int count);
void box2d_shapes_destroy(struct box2d_shapes *shapes);

// Corners and the normals of the edges that start at them, counter-clockwise, as x, y, x, y.
void box2d_shapes_set(struct box2d_shapes *shapes, int index, const float *corners,
                      const float *normals, int count);

// The centre of a is the origin. A turn is a cosine and a sine.
typedef struct {
    int a, b;
    float turn_a[2], turn_b[2], offset[2];
} box2d_pair;

// The deeper of the manifold's points. The normal points from a to b.
typedef struct {
    float depth, point[2], normal[2];
} box2d_penetration;

// Whether the two touch. Any number of threads may call this at once.
bool box2d_collide(const struct box2d_shapes *shapes, const box2d_pair *pair,
                   box2d_penetration *found);

#ifdef __cplusplus
}
#endif
