// Vector and quaternion algebra, written once. vec.h includes it for doubles (`vec3_add`), and
// wide.h for SIMD lanes (`wide_vec3_add`); each defines REAL and NAMED first.

#define VEC3 NAMED(vec3)
#define QUAT NAMED(quat)
#define MAT3 NAMED(mat3)
#define FORMULA static inline __attribute__((always_inline))

FORMULA VEC3 NAMED(vec3_add)(VEC3 a, VEC3 b) {
    return (VEC3){a.x + b.x, a.y + b.y, a.z + b.z};
}

FORMULA VEC3 NAMED(vec3_sub)(VEC3 a, VEC3 b) {
    return (VEC3){a.x - b.x, a.y - b.y, a.z - b.z};
}

FORMULA VEC3 NAMED(vec3_negate)(VEC3 a) {
    return (VEC3){-a.x, -a.y, -a.z};
}

FORMULA VEC3 NAMED(vec3_scale)(REAL s, VEC3 a) {
    return (VEC3){s * a.x, s * a.y, s * a.z};
}

// a + s b
FORMULA VEC3 NAMED(vec3_add_scaled)(VEC3 a, REAL s, VEC3 b) {
    return (VEC3){a.x + s * b.x, a.y + s * b.y, a.z + s * b.z};
}

// Component by component.
FORMULA VEC3 NAMED(vec3_times)(VEC3 a, VEC3 b) {
    return (VEC3){a.x * b.x, a.y * b.y, a.z * b.z};
}

FORMULA REAL NAMED(vec3_dot)(VEC3 a, VEC3 b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

FORMULA VEC3 NAMED(vec3_cross)(VEC3 a, VEC3 b) {
    return (VEC3){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

FORMULA QUAT NAMED(quat_add_scaled)(QUAT a, REAL s, QUAT b) {
    return (QUAT){a.w + s * b.w, a.x + s * b.x, a.y + s * b.y, a.z + s * b.z};
}

FORMULA QUAT NAMED(quat_sub)(QUAT a, QUAT b) {
    return (QUAT){a.w - b.w, a.x - b.x, a.y - b.y, a.z - b.z};
}

FORMULA QUAT NAMED(quat_scale)(REAL s, QUAT a) {
    return (QUAT){s * a.w, s * a.x, s * a.y, s * a.z};
}

FORMULA REAL NAMED(quat_dot)(QUAT a, QUAT b) {
    return a.w * b.w + a.x * b.x + a.y * b.y + a.z * b.z;
}

FORMULA QUAT NAMED(quat_conjugate)(QUAT a) {
    return (QUAT){a.w, -a.x, -a.y, -a.z};
}

// The rotation b, then the rotation a.
FORMULA QUAT NAMED(quat_multiply)(QUAT a, QUAT b) {
    return (QUAT){a.w * b.w - a.x * b.x - a.y * b.y - a.z * b.z,
                  a.w * b.x + a.x * b.w + a.y * b.z - a.z * b.y,
                  a.w * b.y - a.x * b.z + a.y * b.w + a.z * b.x,
                  a.w * b.z + a.x * b.y - a.y * b.x + a.z * b.w};
}

FORMULA VEC3 NAMED(quat_rotate)(QUAT q, VEC3 v) {
    VEC3 axis = {q.x, q.y, q.z};
    VEC3 t = NAMED(vec3_cross)(axis, v);
    t = NAMED(vec3_add)(t, t);
    return (VEC3){v.x + q.w * t.x + q.y * t.z - q.z * t.y, v.y + q.w * t.y + q.z * t.x - q.x * t.z,
                  v.z + q.w * t.z + q.x * t.y - q.y * t.x};
}

FORMULA VEC3 NAMED(quat_unrotate)(QUAT q, VEC3 v) {
    return NAMED(quat_rotate)(NAMED(quat_conjugate)(q), v);
}

FORMULA MAT3 NAMED(mat3_from_quat)(QUAT q) {
    REAL x = q.x + q.x;
    REAL y = q.y + q.y;
    REAL z = q.z + q.z;
    return (MAT3){{1.0 - q.y * y - q.z * z, q.x * y - q.w * z, q.x * z + q.w * y},
                  {q.x * y + q.w * z, 1.0 - q.x * x - q.z * z, q.y * z - q.w * x},
                  {q.x * z - q.w * y, q.y * z + q.w * x, 1.0 - q.x * x - q.y * y}};
}

FORMULA VEC3 NAMED(mat3_apply)(MAT3 m, VEC3 v) {
    return (VEC3){NAMED(vec3_dot)(m.x, v), NAMED(vec3_dot)(m.y, v), NAMED(vec3_dot)(m.z, v)};
}

FORMULA MAT3 NAMED(mat3_transpose)(MAT3 m) {
    return (MAT3){{m.x.x, m.y.x, m.z.x}, {m.x.y, m.y.y, m.z.y}, {m.x.z, m.y.z, m.z.z}};
}

#undef VEC3
#undef QUAT
#undef MAT3
#undef FORMULA
