// Where points and segments lie to the triangles of a wall, as in kernels/shapes/mesh_search.h.

// The triangles whose boxes are within reach of a point.
typedef struct {
    int pending[TREE_DEPTH + 2], count;
    int next, end;
} descent;

INLINE void begin_descent(descent *d, int root) {
    d->pending[0] = root;
    d->count = 1;
    d->next = d->end = 0;
}

// -1 after the last.
INLINE int next_triangle(const state *s, descent *d, real3 point, real reach) {
    while (d->next == d->end) {
        if (d->count == 0) {
            return -1;
        }
        int node = d->pending[--d->count];
        real3 way = min(max(point, s->boxes[2 * node].xyz), s->boxes[2 * node + 1].xyz) - point;
        int2 contents = s->nodes[node];
        if (dot(way, way) <= reach * reach) {
            d->next = contents.x;
            d->end = contents.x + contents.y;
            if (contents.y == 0) {
                d->pending[d->count++] = contents.x;
                d->pending[d->count++] = contents.x + 1;
            }
        }
    }
    return d->next++;
}

INLINE real4 with_length(real3 way) {
    return (real4)(way, sqrt(dot(way, way)));
}

// The point of a segment that is nearest to the origin.
INLINE real3 nearest_between(real3 p, real3 q) {
    real ahead = -dot(p, q - p);
    real square = dot(q - p, q - p);
    return ahead <= 0 ? p : ahead >= square ? q : p + ahead / square * (q - p);
}

INLINE real3 span_of(global const real4 *corners) {
    return cross(corners[1].xyz - corners[0].xyz, corners[2].xyz - corners[0].xyz);
}

// From a point to the nearest one of a triangle, and the distance. There is one copy of it, so
// that it is rounded alike wherever it is asked.
static __attribute__((noinline)) real4 way_to(global const real4 *corners, real3 from) {
    real3 a = corners[0].xyz - from;
    real3 normal = cross((corners[1].xyz - from) - a, (corners[2].xyz - from) - a);
    real3 best = dot(normal, a) / dot(normal, normal) * normal;
    real least = INFINITY;
    for (int side = 0; side < 3; side++) {
        real3 p = corners[side].xyz - from;
        real3 q = corners[(side + 1) % 3].xyz - from;
        if (dot(normal, cross(p, q)) <= 0) {
            real3 at = nearest_between(p, q);
            best = dot(at, at) < least ? at : best;
            least = min(least, dot(at, at));
        }
    }
    return with_length(best);
}

// One copy again, so that a path of segments crosses the plane in just one.
static __attribute__((noinline)) real height_over(global const real4 *corners, real3 point) {
    return dot(span_of(corners), point - corners[0].xyz);
}

// Whether the segment leads through the triangle or onto it.
INLINE bool crosses(global const real4 *corners, real3 from, real3 to) {
    real before = height_over(corners, from);
    real after = height_over(corners, to);
    if (!(before > 0 ? after <= 0 : before < 0 && after >= 0)) {
        return false;
    }
    real3 span = span_of(corners);
    real3 point = from + before / (before - after) * (to - from);
    bool inside = true;
    for (int k = 0; k < 3; k++) {
        // With some overlap, so that nothing slips between two triangles.
        inside &= dot(span, cross(corners[k].xyz - point, corners[(k + 1) % 3].xyz - point)) >=
                  -ROUNDING * dot(span, span);
    }
    return inside;
}
