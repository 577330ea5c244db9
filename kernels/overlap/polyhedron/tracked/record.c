// From the outline of an overlap to a track.

#include "kernels/overlap/polyhedron/tracked/recording.h"

// An apex that lies more than this many times the overlap's width away would cost digits.
static const double FARTHEST_APEX = 30;

static bool order_line(recording *r) {
    const piercing *all = r->outline->piercings;
    int n = r->count = r->outline->piercing_count;
    if (n < 3 || n > MOST_PIERCINGS) {
        return false;
    }
    // A crossing begins with a piercing by a's edge.
    const piercing *start =
        r->outline->edges[all->inner_edge].owner == r->side_a ? all : all + all->next;
    const piercing *p = start;
    for (int i = 0; i < n; i++, p = all + p->next) {
        if (i > 0 && p == start) {
            return false;
        }
        int place = r->side_a == NEAR || i == 0 ? i : n - i;
        r->line[place] = p;
        r->edges[place] = &r->outline->edges[p->inner_edge];
    }
    return true;
}

// From the edges alone. Whether cones really have a common apex is for `choose_apexes` to say.
static track_kind likely_kind(const overlap_outline *outline, side side_a) {
    int of_a = 0;
    int ending_inside = 0;
    for (int k = 0; k < outline->edge_count; k++) {
        const inner_edge *e = &outline->edges[k];
        of_a += e->owner == side_a;
        ending_inside += (e->entry < 0) != (e->exit < 0);
    }
    if (outline->edge_count == 2 && of_a == 1 && outline->piercing_count == 4) {
        return CROSSING;
    }
    if (ending_inside == outline->edge_count && (of_a == 0 || of_a == outline->edge_count)) {
        return of_a > 0 ? CORNER : CORNER_OF_B;
    }
    return CONES;
}

// The same point for both piercings of an edge: its inner vertex if it has one.
static vec3 point_on_edge(const inner_edge *edge) {
    return edge->exit < 0 ? edge->to : edge->from;
}

// The point on the body's last edge round the line, or if it has none, a point of its only face.
static vec3 spine_end(const recording *r, side s) {
    for (int i = r->count - 1; i >= 0; i--) {
        if (r->edges[i]->owner == s) {
            return point_on_edge(r->edges[i]);
        }
    }
    return r->line[0]->point;
}

// Gives each piercing a point on the body's edge or face. In cones that is the apex.
static void lay_spine(recording *r, side s, bool cones) {
    vec3 point = r->apex[s];
    for (int i = 0; i < r->count; i++) {
        point = !cones && r->edges[i]->owner == s ? point_on_edge(r->edges[i]) : point;
        r->spine[s][i] = point;
    }
}

// Whether one point lies on all of the body's edges in the overlap, and if so, which.
static bool find_common_apex(const recording *r, side s, double width, vec3 *apex) {
    const hull *h = hull_of(r, s);
    int tail = -1;
    int head = -1;
    int edges = 0;
    for (int k = 0; k < r->outline->edge_count; k++) {
        const inner_edge *inner = &r->outline->edges[k];
        if (inner->owner == s) {
            hull_edge edge = h->edges[inner->edge];
            bool first = edges++ == 0;
            tail = first ? edge.tail : tail == edge.tail || tail == edge.head ? tail : -1;
            head = first ? edge.head : head == edge.tail || head == edge.head ? head : -1;
        }
    }
    *apex = r->apex[s];
    if (edges <= 1 || (tail < 0 && head < 0)) {
        return edges <= 1;
    }
    vec3 vertex = hull_vertex(h, tail >= 0 ? tail : head);
    *apex = s == NEAR ? vertex : far_to_near(r->frame, vertex);
    return vec3_length(vec3_sub(*apex, r->line[0]->point)) <= FARTHEST_APEX * width;
}

// Returns whether the overlap is two cones.
static bool choose_apexes(recording *r) {
    r->apex[NEAR] = spine_end(r, NEAR);
    r->apex[FAR] = spine_end(r, FAR);
    double width = reach_from(r->outline, r->line[0]->point);
    vec3 near;
    vec3 far;
    bool cones = r->kind != FLUSH && find_common_apex(r, NEAR, width, &near) &&
                 find_common_apex(r, FAR, width, &far);
    if (cones) {
        r->apex[NEAR] = near;
        r->apex[FAR] = far;
    }
    lay_spine(r, NEAR, cones);
    lay_spine(r, FAR, cones);
    return cones;
}

static void store_vectors(const recording *r, int i, vec3 edge, wide_vec3 *vectors, int lane) {
    side s = r->edges[i]->owner;
    vec3 face = hull_normal(hull_of(r, !s), r->line[i]->ahead[!s]);
    switch (r->kind) {
    case CROSSING:
        wide_vec3_set_lane(&vectors[i % 2], lane, i < 2 ? edge : vec3_negate(edge));
        wide_vec3_set_lane(&vectors[2 + i], lane, face);
        break;
    case CORNER:
    case CORNER_OF_B:
        wide_vec3_set_lane(&vectors[0], lane, face);
        wide_vec3_set_lane(&vectors[1 + i], lane, edge);
        break;
    default:
        wide_vec3_set_lane(&vectors[2 * i], lane, s == r->side_a ? edge : face);
        wide_vec3_set_lane(&vectors[2 * i + 1], lane, s == r->side_a ? face : edge);
    }
}

// What is left of a body's faces in the overlap without the strips between line and spine, as a
// cone from its apex, in its own frame.
typedef struct {
    const hull *hull;
    vec3 apex;
    double volume;
    vec3 moment;
    const flush_faces *flush;      // NULL unless the body is their keeper
    vec3 flush_area, flush_moment; // these three as in `flush_sums`
    double flush_size;
} cap;

static void add_to_cap(cap *c, int face, vec3 p, vec3 q) {
    vec3 foot = vec3_scale(-hull_height(c->hull, face, c->apex), hull_normal(c->hull, face));
    double volume = vec3_dot(foot, vec3_cross(p, q));
    c->volume += volume;
    c->moment = vec3_add_scaled(c->moment, volume, vec3_add(foot, vec3_add(p, q)));
    if (c->flush && is_flush(c->flush, c->flush->keeper, face)) {
        vec3 area = vec3_cross(vec3_sub(p, foot), vec3_sub(q, foot));
        c->flush_area = vec3_add(c->flush_area, area);
        c->flush_moment =
            vec3_add(c->flush_moment, vec3_cross(vec3_add(foot, vec3_add(p, q)), area));
        c->flush_size += vec3_length(area);
    }
}

// The face in which the line goes on from piercing i.
static int face_after(const recording *r, side s, int i) {
    return r->side_a == NEAR ? r->line[i]->ahead[s] : r->line[i]->behind[s];
}

// Two unit vectors at right angles that span the normals of a's flush faces. Returns false if two
// are too few.
static bool span_flush_normals(const recording *r, vec3 axes[2]) {
    const flush_faces *flush = &r->outline->flush;
    int found = 0;
    axes[0] = axes[1] = (vec3){0, 0, 0};
    for (int k = 0; k < flush->count; k++) {
        vec3 rest = hull_normal(hull_of(r, r->side_a), flush->faces[r->side_a][k]);
        rest = vec3_add_scaled(rest, -vec3_dot(rest, axes[0]), axes[0]);
        rest = vec3_add_scaled(rest, -vec3_dot(rest, axes[1]), axes[1]);
        // What is left of a normal widens a gap by that share of the drift, which is below a
        // radius.
        if (vec3_length(rest) > SHARED_FACE_GAP / 100) {
            if (found == 2) {
                return false;
            }
            axes[found++] = vec3_scale(1 / vec3_length(rest), rest);
        }
    }
    return true;
}

static void store_flush(const recording *r, const cap *of_a, const vec3 axes[2], track_head *head,
                        int lane) {
    const flush_faces *flush = &r->outline->flush;
    const side a = r->side_a;
    wide_vec3 *to = block_vectors(head) + vector_count(GENERAL, r->count);
    for (int k = 0; k < 2; k++) {
        wide_vec3_set_lane(&to[FLUSH_AXES_A + k], lane, axes[k]);
        wide_vec3_set_lane(&to[FLUSH_AXES_B + k], lane,
                           own_direction(r, !a, near_direction(r, a, axes[k])));
    }
    vec3 offset = own_direction(r, a, vec3_sub(r->apex[!a], r->apex[a]));
    wide_vec3_set_lane(&to[FLUSH_OFFSETS], lane,
                       (vec3){vec3_dot(axes[0], offset), vec3_dot(axes[1], offset), flush->gap});
    wide_vec3_set_lane(
        &to[FLUSH_LIMITS], lane,
        (vec3){4 * r->frame->size, 0.9 * SHARED_FACE_GAP * r->frame->size, of_a->flush_size});
    wide_vec3_set_lane(&to[FLUSH_CAP_AREA], lane, of_a->flush_area);
    wide_vec3_set_lane(&to[FLUSH_CAP_MOMENT], lane, of_a->flush_moment);
    for (int i = 0; i < r->count; i++) {
        wide_vec3 *three = &to[FLUSH_WEIGHTS + i / 3];
        wide_set_lane(i % 3 == 0   ? &three->x
                      : i % 3 == 1 ? &three->y
                                   : &three->z,
                      lane, is_flush(flush, a, face_after(r, a, i)));
    }
}

static cap store_spine(const recording *r, side s, track_head *head, int lane) {
    bool is_a = s == r->side_a;
    int n = r->count;
    cap c = {.hull = hull_of(r, s), .apex = own_point(r, s, r->apex[s])};
    c.flush = is_a && r->kind == FLUSH ? &r->outline->flush : NULL;
    for (int i = 0; i < n; i++) {
        vec3 p = own_direction(r, s, vec3_sub(r->spine[s][i], r->apex[s]));
        vec3 q = own_direction(r, s, vec3_sub(r->spine[s][(i + 1) % n], r->apex[s]));
        add_to_cap(&c, face_after(r, s, i), is_a ? p : q, is_a ? q : p);
        wide_vec3_set_lane(&block_vectors(head)[2 * (n + i) + !is_a], lane, p);
    }
    for (int k = 0; k < r->outline->edge_count; k++) {
        const inner_edge *inner = &r->outline->edges[k];
        if (inner->owner == s && inner->entry < 0 && inner->exit < 0) {
            vec3 p = own_direction(r, s, vec3_sub(inner->from, r->apex[s]));
            vec3 q = own_direction(r, s, vec3_sub(inner->to, r->apex[s]));
            add_to_cap(&c, c.hull->edges[inner->edge].left, p, q);
            add_to_cap(&c, c.hull->edges[inner->edge].right, q, p);
        }
    }
    wide_vec3 *caps = block_vectors(head) + 4 * n;
    wide_set_lane(is_a ? &caps[CAP_VOLUMES].x : &caps[CAP_VOLUMES].y, lane, c.volume);
    wide_vec3_set_lane(&caps[is_a ? CAP_MOMENT_A : CAP_MOMENT_B], lane, c.moment);
    return c;
}

bool tracks_record(track_set *set, const pair_frame *frame, const overlap_outline *outline,
                   const pair_list *list, int place) {
    recording r; // left unfilled, for its size
    r.frame = frame;
    r.outline = outline;
    r.side_a = frame->swapped ? FAR : NEAR;
    r.kind = outline->flush.count > 0 ? FLUSH : likely_kind(outline, r.side_a);
    r.side_a = r.kind == CORNER_OF_B ? !r.side_a : r.side_a;
    vec3 flush_axes[2];
    if (!order_line(&r) || !span_flush_normals(&r, flush_axes)) {
        return false;
    }
    // Only cones lack an apex: a crossing has one edge of each body, and a corner's edges end in
    // one vertex, as no edge joins it to another.
    r.kind = choose_apexes(&r) || r.kind == FLUSH ? r.kind : GENERAL;

    track_group *group = tracks_append(set, r.kind, r.count);
    track_head *head = block_head(group, (group->count - 1) / WIDE_LANES);
    int lane = (group->count - 1) % WIDE_LANES;
    block_set_pair(head, lane, list, place);
    wide_vec3_set_lane(&head->apex_a, lane, own_point(&r, r.side_a, r.apex[r.side_a]));
    wide_vec3_set_lane(&head->apex_b, lane, own_point(&r, !r.side_a, r.apex[!r.side_a]));
    vec3 directions[MOST_PIERCINGS];
    store_proof(&r, head, lane, directions);
    for (int i = 0; i < r.count; i++) {
        store_vectors(&r, i, directions[i], block_vectors(head), lane);
    }
    if (r.kind == GENERAL || r.kind == FLUSH) {
        cap of_a = store_spine(&r, r.side_a, head, lane);
        store_spine(&r, !r.side_a, head, lane);
        if (r.kind == FLUSH) {
            store_flush(&r, &of_a, flush_axes, head, lane);
        }
    }
    return true;
}
