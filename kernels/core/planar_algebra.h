// Algebra in the plane, written once for doubles and SIMD lanes, like algebra.h. A rotation is the
// unit vector that it turns the x axis into.

#define VEC2 NAMED(vec2)
#define FORMULA static inline __attribute__((always_inline))

typedef struct {
    REAL x, y;
} VEC2;

FORMULA VEC2 NAMED(vec2_add)(VEC2 a, VEC2 b) {
    return (VEC2){a.x + b.x, a.y + b.y};
}

FORMULA VEC2 NAMED(vec2_sub)(VEC2 a, VEC2 b) {
    return (VEC2){a.x - b.x, a.y - b.y};
}

FORMULA VEC2 NAMED(vec2_negate)(VEC2 a) {
    return (VEC2){-a.x, -a.y};
}

FORMULA VEC2 NAMED(vec2_scale)(REAL s, VEC2 a) {
    return (VEC2){s * a.x, s * a.y};
}

// a + s b
FORMULA VEC2 NAMED(vec2_add_scaled)(VEC2 a, REAL s, VEC2 b) {
    return (VEC2){a.x + s * b.x, a.y + s * b.y};
}

FORMULA REAL NAMED(vec2_dot)(VEC2 a, VEC2 b) {
    return a.x * b.x + a.y * b.y;
}

// Positive if b points to the left of a.
FORMULA REAL NAMED(vec2_cross)(VEC2 a, VEC2 b) {
    return a.x * b.y - a.y * b.x;
}

// A quarter turn clockwise, which takes an edge of a polygon to its outward normal.
FORMULA VEC2 NAMED(vec2_right)(VEC2 a) {
    return (VEC2){a.y, -a.x};
}

FORMULA VEC2 NAMED(vec2_rotate)(VEC2 turn, VEC2 a) {
    return (VEC2){turn.x * a.x - turn.y * a.y, turn.y * a.x + turn.x * a.y};
}

FORMULA VEC2 NAMED(vec2_unrotate)(VEC2 turn, VEC2 a) {
    return (VEC2){turn.x * a.x + turn.y * a.y, turn.x * a.y - turn.y * a.x};
}

// One frame as another sees it.
typedef struct {
    VEC2 turn, shift;
} NAMED(placing);

FORMULA VEC2 NAMED(placed)(NAMED(placing) p, VEC2 a) {
    return (VEC2){p.shift.x + p.turn.x * a.x - p.turn.y * a.y,
                  p.shift.y + p.turn.y * a.x + p.turn.x * a.y};
}

FORMULA NAMED(placing) NAMED(placing_inverse)(NAMED(placing) p) {
    return (NAMED(placing)){{p.turn.x, -p.turn.y},
                            NAMED(vec2_negate)(NAMED(vec2_unrotate)(p.turn, p.shift))};
}

// The rotation of a quaternion that turns about z.
FORMULA VEC2 NAMED(turn_of_quat)(NAMED(quat) q) {
    return (VEC2){q.w * q.w - q.z * q.z, 2.0 * q.w * q.z};
}

// What a quaternion turns the z axis into: the normal of an upright plane.
FORMULA VEC2 NAMED(normal_of_quat)(NAMED(quat) q) {
    return (VEC2){2.0 * (q.x * q.z + q.w * q.y), 2.0 * (q.y * q.z - q.w * q.x)};
}

// An area and its first moment, summed from triangles that share the origin.
typedef struct {
    REAL twice_area;
    VEC2 six_moments;
} NAMED(fan);

FORMULA void NAMED(fan_add)(NAMED(fan) * f, VEC2 from, VEC2 to) {
    REAL twice = NAMED(vec2_cross)(from, to);
    f->twice_area += twice;
    f->six_moments = NAMED(vec2_add_scaled)(f->six_moments, twice, NAMED(vec2_add)(from, to));
}

#undef VEC2
#undef FORMULA
