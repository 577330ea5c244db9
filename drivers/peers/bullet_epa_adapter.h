// Bullet's GJK and EPA in double precision, for C.
#pragma once

#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

// The caller supplies the support function, which can then use the build's instruction set while
// the adapter is compiled once.
typedef struct {
    void (*support)(const void *hull, const double direction[3], double vertex[3]);
    const void *a, *b;
    double scale;       // by which the vertices are multiplied
    double rotation[9]; // by rows, from b's axes to a's
    double offset[3];   // the centre of b in a's frame, already scaled
} bullet_convex_pair;

// In a's frame, scaled. The normal points from a to b.
typedef struct {
    double depth, point[3], normal[3];
} bullet_penetration;

// Whether the two touch. Any number of threads may call this at once.
bool bullet_penetrate(const bullet_convex_pair *pair, bullet_penetration *found);

#ifdef __cplusplus
}
#endif
