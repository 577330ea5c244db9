#include "kernels/overlap/ellipsoid/on_mesh.h"

#include "kernels/overlap/ellipsoid/pair.h"

static vec3 unit(vec3 v) {
    return vec3_scale(1 / vec3_length(v), v);
}

// Stretches each octant so that the grain becomes the unit sphere. The length is the gauge.
static vec3 onto_sphere(const ellipsoid *e, vec3 point) {
    vec3 semi_axes = ellipsoid_semi_axes(e, point);
    return (vec3){point.x / semi_axes.x, point.y / semi_axes.y, point.z / semi_axes.z};
}

// Half the gradient of the squared gauge.
static vec3 gradient_at(const ellipsoid *e, vec3 point) {
    return onto_sphere(e, onto_sphere(e, point));
}

// The squared gauge is convex, and its slope is linear between the seams of the octants.
static vec3 deepest_on_segment(const ellipsoid *e, vec3 from, vec3 to) {
    vec3 along = vec3_sub(to, from);
    double falling = vec3_dot(gradient_at(e, from), along);
    double rising = vec3_dot(gradient_at(e, to), along);
    if (falling >= 0 || rising <= 0) {
        return falling >= 0 ? from : to;
    }
    for (int k = 0; k < 3; k++) {
        double first = vec3_component(from, k);
        double last = vec3_component(to, k);
        if (first * last < 0 && vec3_component(e->plus, k) != vec3_component(e->minus, k)) {
            vec3 seam = vec3_add_scaled(from, first / (first - last), vec3_sub(to, from));
            double slope = vec3_dot(gradient_at(e, seam), along);
            *(slope < 0 ? &from : &to) = seam;
            *(slope < 0 ? &falling : &rising) = slope;
        }
    }
    return vec3_add_scaled(from, falling / (falling - rising), vec3_sub(to, from));
}

// It is the deepest point of the triangle's plane, or else on a side that this lies beyond.
static vec3 deepest_on_triangle(const ellipsoid *e, const vec3 corners[3]) {
    vec3 span = vec3_cross(vec3_sub(corners[1], corners[0]), vec3_sub(corners[2], corners[0]));
    double height = vec3_dot(span, corners[0]);
    vec3 support = ellipsoid_support(e, height < 0 ? vec3_negate(span) : span);
    const vec3 on_plane = vec3_scale(height / vec3_dot(span, support), support);
    vec3 deepest = on_plane;
    double least = INFINITY;
    for (int k = 0; k < 3; k++) {
        vec3 from = corners[k];
        vec3 to = corners[(k + 1) % 3];
        // A triangle without area has no plane, and only its sides count.
        if (!(vec3_dot(span, vec3_cross(vec3_sub(to, from), vec3_sub(on_plane, from))) > 0)) {
            vec3 point = deepest_on_segment(e, from, to);
            vec3 scaled = onto_sphere(e, point);
            deepest = vec3_dot(scaled, scaled) < least ? point : deepest;
            least = lesser(least, vec3_dot(scaled, scaled));
        }
    }
    return deepest;
}

// A good guess of the octant in which the deepest point lies.
static vec3 way_towards(const vec3 *corners, int count) {
    if (count < 3) {
        return nearest_in_simplex(corners, count).at;
    }
    vec3 span = vec3_cross(vec3_sub(corners[1], corners[0]), vec3_sub(corners[2], corners[0]));
    return vec3_scale(vec3_dot(span, corners[0]), span);
}

// In the space of `onto_sphere`. Within one octant it is the point nearest to the origin there,
// which is the answer if it lies in that octant.
static vec3 deepest_on(const ellipsoid *e, const vec3 *corners, int count) {
    if (count == 1) {
        return onto_sphere(e, corners[0]);
    }
    bool lopsided = vec3_largest(vec3_sub(e->plus, e->minus)) > 0;
    vec3 guess = lopsided ? ellipsoid_semi_axes(e, way_towards(corners, count)) : e->plus;
    vec3 per_axis = {1 / guess.x, 1 / guess.y, 1 / guess.z};
    const vec3 scaled[3] = {vec3_times(per_axis, corners[0]), vec3_times(per_axis, corners[1]),
                            vec3_times(per_axis, corners[count - 1])};
    vec3 nearest =
        (count == 3 ? nearest_on_triangle(scaled, 0, 1, 2) : nearest_on_segment(scaled, 0, 1)).at;
    if (!lopsided || vec3_largest(vec3_sub(ellipsoid_semi_axes(e, nearest), guess)) == 0) {
        return nearest;
    }
    return onto_sphere(e, count == 3 ? deepest_on_triangle(e, corners)
                                     : deepest_on_segment(e, corners[0], corners[1]));
}

static vec3 padded_semi_axes(vec3 a, double margin, double reach) {
    double stretch = 1 + margin / reach;
    double more = margin * (reach + margin);
    return (vec3){sqrt(stretch * a.x * a.x + more), sqrt(stretch * a.y * a.y + more),
                  sqrt(stretch * a.z * a.z + more)};
}

// It holds the grain with a margin all round, and touches that in every direction in which the
// grain itself has this reach.
static ellipsoid padded(const ellipsoid *e, double margin, double reach) {
    return (ellipsoid){.plus = padded_semi_axes(e->plus, margin, reach),
                       .minus = padded_semi_axes(e->minus, margin, reach)};
}

// With a margin, each round fits the padded shape to the last normal. The gauge rises to its value.
static vec3 way_with_margin(const ellipsoid_at_mesh *e, const vec3 *corners, int count) {
    enum { MOST_ROUNDS = 200 };
    ellipsoid outer = e->outer;
    double reach = 0;
    for (int round = 1;; round++) {
        vec3 point = deepest_on(&outer, corners, count);
        double gauge = vec3_length(point);
        if (!(gauge > 0)) {
            return point;
        }
        vec3 normal = unit(onto_sphere(&outer, point));
        vec3 way = vec3_times(ellipsoid_semi_axes(e->grain, normal), normal);
        double last = reach;
        reach = vec3_length(way);
        if (fabs(reach - last) <= 1e-13 * reach || round == MOST_ROUNDS) {
            return vec3_scale(gauge / reach, way);
        }
        outer = padded(e->grain, e->margin, reach);
    }
}

static vec3 into_octants(const ellipsoid_at_mesh *e, vec3 from_centre) {
    return vec3_add(mat3_apply(e->rotation, from_centre), e->grain->centroid);
}

// A way lies in the space of `onto_sphere`, enlarged to the bounding sphere's reach.
static vec3 way_to(const sphere_at_mesh *s, const vec3 *corners, int count) {
    const ellipsoid_at_mesh *e = (const ellipsoid_at_mesh *)s;
    vec3 own[3] = {into_octants(e, corners[0])};
    for (int k = 1; k < count; k++) {
        own[k] = into_octants(e, corners[k]);
    }
    return vec3_scale(s->reach, e->margin > 0 ? way_with_margin(e, own, count)
                                              : deepest_on(e->grain, own, count));
}

// In the frame of the octants. A triangle through their origin gives its own.
static vec3 normal_of(const ellipsoid_at_mesh *e, const mesh_touch *touch) {
    vec3 normal =
        touch->distance > 0
            ? onto_sphere(e->grain, touch->way)
            : mat3_apply(e->rotation, vec3_negate(mesh_span(e->bounding.mesh, touch->triangle)));
    return vec3_length(normal) > 0 ? unit(normal) : (vec3){1, 0, 0};
}

static vec3 point_of(const sphere_at_mesh *s, const mesh_touch *touch) {
    const ellipsoid_at_mesh *e = (const ellipsoid_at_mesh *)s;
    vec3 normal = normal_of(e, touch);
    vec3 reached = vec3_add_scaled(ellipsoid_support(e->grain, normal), e->margin, normal);
    vec3 point = vec3_scale(touch->distance / s->reach, reached);
    return quat_unrotate(e->to_octants, vec3_sub(point, e->grain->centroid));
}

static contact contact_of(const sphere_at_mesh *s, const mesh_touch *touch) {
    const ellipsoid_at_mesh *e = (const ellipsoid_at_mesh *)s;
    vec3 normal = normal_of(e, touch);
    vec3 deepest = ellipsoid_support(e->grain, normal);
    double depth = (1 - touch->distance / s->reach) * (vec3_dot(normal, deepest) + e->margin);
    vec3 arm = vec3_sub(vec3_add_scaled(deepest, -depth / 2, normal), e->grain->centroid);
    quat to_world = quat_multiply(s->to_world, quat_conjugate(e->to_octants));
    return (contact){depth, quat_rotate(to_world, arm), quat_rotate(to_world, normal),
                     1 / ellipsoid_curvature(e->grain, normal), .weight = touch->weight};
}

static const grain_measure by_gauge = {way_to, point_of, contact_of};

ellipsoid_at_mesh ellipsoid_at_mesh_of(const overlap_job *job, int place) {
    const body_set *bodies = job->bodies;
    body_pair pair = job->pairs->pairs[place];
    sphere_at_mesh bounding = sphere_at_mesh_of(bodies, job->pairs, pair, 0);
    bounding.measure = &by_gauge;
    const ellipsoid *grain = ellipsoid_of(bodies->shapes[pair.a]);
    double margin = mesh_of(bodies->shapes[pair.b])->margin;
    quat turn = quat_multiply(quat_conjugate(octants_to_world(bodies, pair.a)), bounding.to_world);
    return (ellipsoid_at_mesh){
        .bounding = bounding,
        .grain = grain,
        .margin = margin,
        .to_octants = turn,
        .rotation = mat3_from_quat(turn),
        .outer = margin > 0 ? padded(grain, margin, shortest_semi_axis(grain)) : *grain};
}

double gauge_of_triangle(const ellipsoid_at_mesh *e, int32_t triangle) {
    vec3 corners[3];
    corners_seen_from(e->bounding.mesh, triangle, e->bounding.centre, corners);
    return vec3_length(way_to(&e->bounding, corners, 3)) / e->bounding.reach;
}

static double extent_along(vec3 way, vec3 half) {
    return fabs(way.x) * half.x + fabs(way.y) * half.y + fabs(way.z) * half.z;
}

// That of the box round it which has the octants' axes.
double gauge_of_node(const ellipsoid_at_mesh *e, const mesh_node *node) {
    vec3 half = vec3_scale(0.5, vec3_sub(node->high, node->low));
    vec3 middle = into_octants(e, vec3_add(vec3_sub(node->low, e->bounding.centre), half));
    half = (vec3){extent_along(e->rotation.x, half), extent_along(e->rotation.y, half),
                  extent_along(e->rotation.z, half)};
    vec3 nearest =
        vec3_lesser(vec3_greater((vec3){0, 0, 0}, vec3_sub(middle, half)), vec3_add(middle, half));
    return vec3_length(onto_sphere(&e->outer, nearest));
}

void touch_every_triangle(const overlap_job *job, int place) {
    ellipsoid_at_mesh e = ellipsoid_at_mesh_of(job, place);
    add_contacts_of_every_triangle(&e.bounding, place, job->contacts);
}
