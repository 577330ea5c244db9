// Surfaces that have got through both margins. Their nearest points no longer tell which way to
// push, so the normal is the area vector of the line in which they cut each other.
#include "kernels/overlap/mesh/meeting.h"

#include <stdlib.h>

// b is cut as if it had moved by so much of the tolerance, in a direction that is special to no
// mesh. Then faces that lie in one plane, as those of aligned cubes do, still give a closed line.
// It is cut again as if it had moved the other way, so that those faces cancel in the area vector.
static const vec3 NUDGE = {0.2877, 0.1693, 0.3719};

static vec3 normal_of(const vec3 t[3]) {
    return vec3_cross(vec3_sub(t[1], t[0]), vec3_sub(t[2], t[0]));
}

// Where a triangle passes through a plane, with the ends in order along `line`.
static bool chord(const vec3 t[3], vec3 point, vec3 normal, vec3 line, vec3 ends[3]) {
    int count = 0;
    for (int k = 0; k < 3; k++) {
        vec3 next = t[(k + 1) % 3];
        double from = vec3_dot(vec3_sub(t[k], point), normal);
        double to = vec3_dot(vec3_sub(next, point), normal);
        if ((from < 0) != (to < 0)) {
            ends[count++] = vec3_add_scaled(t[k], from / (from - to), vec3_sub(next, t[k]));
        }
    }
    if (count == 2 && vec3_dot(vec3_sub(ends[1], ends[0]), line) < 0) {
        ends[2] = ends[0];
        ends[0] = ends[1];
        ends[1] = ends[2];
    }
    return count == 2;
}

static void add_nudged_cut(mesh_meeting *m, int of_a, int of_b, int side) {
    vec3 a[3];
    vec3 b[3];
    for (int k = 0; k < 3; k++) {
        a[k] = mesh_vertex(m->a, of_a, k);
        b[k] = vec3_add(mat3_apply(m->rotation, mesh_vertex(m->b, of_b, k)),
                        vec3_add_scaled(m->offset, side * m->tolerance, NUDGE));
    }
    vec3 out_of_b = normal_of(b);
    // A fixed mesh may be a sheet or a container, so its outside is the side that a's centre is on.
    if (m->b_fixed && vec3_dot(out_of_b, b[0]) > 0) {
        out_of_b = vec3_negate(out_of_b);
    }
    vec3 line = vec3_cross(normal_of(a), out_of_b);
    vec3 p[3];
    vec3 q[3];
    if (!chord(a, b[0], out_of_b, line, p) || !chord(b, a[0], normal_of(a), line, q)) {
        return;
    }
    vec3 from = vec3_dot(vec3_sub(p[0], q[0]), line) > 0 ? p[0] : q[0];
    vec3 to = vec3_dot(vec3_sub(p[1], q[1]), line) < 0 ? p[1] : q[1];
    if (vec3_dot(vec3_sub(to, from), line) > 0) {
        RESERVE(m->cuts, m->cut_capacity, m->cut_count + 1);
        m->cuts[m->cut_count++] = (mesh_cut){of_a, of_b, side, from, to};
    }
}

void meeting_add_cut(mesh_meeting *m, int of_a, int of_b) {
    add_nudged_cut(m, of_a, of_b, 1);
    add_nudged_cut(m, of_a, of_b, -1);
}

static int compare_cuts(const void *first, const void *second) {
    const mesh_cut *p = first;
    const mesh_cut *q = second;
    return p->of_a != q->of_a   ? p->of_a - q->of_a
           : p->of_b != q->of_b ? p->of_b - q->of_b
                                : p->side - q->side;
}

typedef struct {
    vec3 middle, normal;
    double radius;
} crossing;

// Returns false if the line encloses no area.
static bool crossing_of_cuts(mesh_meeting *m, crossing *found) {
    // Sorted, so that no sum depends on the order in which a variant came by them.
    qsort(m->cuts, (size_t)m->cut_count, sizeof *m->cuts, compare_cuts);
    const mesh_cut *end = m->cuts + m->cut_count;
    double length = 0;
    vec3 moment = {0, 0, 0};
    for (const mesh_cut *c = m->cuts; c < end; c++) {
        double own = vec3_length(vec3_sub(c->to, c->from));
        length += own;
        moment = vec3_add_scaled(moment, own / 2, vec3_add(c->from, c->to));
    }
    *found = (crossing){.middle = vec3_scale(1 / length, moment)};
    for (const mesh_cut *c = m->cuts; c < end; c++) {
        vec3 from = vec3_sub(c->from, found->middle);
        found->normal = vec3_add(found->normal, vec3_cross(from, vec3_sub(c->to, found->middle)));
        found->radius = greater(found->radius, vec3_length(from));
    }
    return vec3_length(found->normal) > 1e-4 * m->tolerance * length;
}

static bool coincides(const mesh_meeting *m, const mesh_part *part) {
    return part->depth >= m->reach;
}

// How far the points where the surfaces coincide spread along a unit vector.
static double spread_along(const mesh_meeting *m, vec3 middle, vec3 way) {
    double spread = 0;
    for (const mesh_part *p = m->parts; p < m->parts + m->part_count; p++) {
        if (coincides(m, p)) {
            spread = greater(spread, fabs(vec3_dot(vec3_sub(p->on_a, middle), way)));
        }
    }
    return spread;
}

// Surfaces that just touch. Of the normals of the features that do, the one is taken that is normal
// to the place of touch, and of several the one that points most directly away from a's centre.
static bool crossing_of_parts(const mesh_meeting *m, crossing *found) {
    const mesh_part *end = m->parts + m->part_count;
    vec3 low = {INFINITY, INFINITY, INFINITY};
    vec3 high = vec3_negate(low);
    for (const mesh_part *p = m->parts; p < end; p++) {
        low = coincides(m, p) ? vec3_lesser(low, p->on_a) : low;
        high = coincides(m, p) ? vec3_greater(high, p->on_a) : high;
    }
    if (low.x > high.x) {
        return false;
    }
    *found = (crossing){
        vec3_scale(0.5, vec3_add(low, high)), {1, 0, 0}, vec3_length(vec3_sub(high, low)) / 2};
    double best = INFINITY;
    for (const mesh_part *p = m->parts; p < end; p++) {
        if (coincides(m, p) && vec3_length(p->normal) > 0) {
            vec3 way = vec3_scale(1 / vec3_length(p->normal), p->normal);
            double outward = vec3_dot(way, found->middle);
            double misfit = spread_along(m, p->on_a, way) - 1e-3 * fabs(outward);
            found->normal = misfit < best ? vec3_scale(outward < 0 ? -1 : 1, way) : found->normal;
            best = lesser(best, misfit);
        }
    }
    return true;
}

static bool find_crossing(mesh_meeting *m, crossing *found) {
    if (m->cut_count > 0 && crossing_of_cuts(m, found)) {
        return true;
    }
    for (const mesh_cut *c = m->cuts; m->cut_count > 0 && c < m->cuts + m->cut_count; c++) {
        vec3 normal = mat3_apply(m->rotation, mesh_span(m->b, c->of_b));
        meeting_add_part(m, c->from, c->from, normal, NO_CORNER);
    }
    return crossing_of_parts(m, found);
}

bool meeting_resolve_crossing(mesh_meeting *m) {
    crossing found;
    if (!find_crossing(m, &found)) {
        return false;
    }
    vec3 normal = vec3_scale(1 / vec3_length(found.normal), found.normal);
    // A corner that is inside the other body sees its surface from behind, and would be held there.
    int kept = 0;
    for (int i = 0; i < m->part_count; i++) {
        const mesh_part *p = &m->parts[i];
        vec3 between = vec3_scale(0.5, vec3_add(p->on_a, p->on_b));
        bool close = vec3_length(vec3_sub(between, found.middle)) < found.radius + 2 * m->reach;
        if (!coincides(m, p) &&
            vec3_dot(p->normal, normal) > (close ? SAME_CONTACT_COSINE : -0.5)) {
            m->parts[kept++] = *p;
        }
    }
    m->part_count = kept;
    meeting_add_part(m, found.middle, found.middle, normal, NO_CORNER);
    return true;
}
