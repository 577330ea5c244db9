// How long a track holds. Each piercing slides on a rail, which is its edge, between fences, which
// are the sides of its face. docs/tracked.md has the argument.

#include "kernels/overlap/polyhedron/tracked/recording.h"

// A relative bound on the rounding of a few floats.
static const double FLOAT_MARGIN = 1e-6;

// A piercing nears a fence by its slide along the edge, and by the drift of the bodies. The drift
// gets this share of the least room, and each slide the rest of its own.
static const double DRIFT_SHARE = 0.7;

// The other body's edge by which the line, followed from piercing i, leaves the face; or -1.
static int bounding_edge(const recording *r, int i, int step) {
    for (int k = 1, j = i; k < r->count; k++) {
        j += step;
        j = j < 0 ? r->count - 1 : j == r->count ? 0 : j;
        if (r->edges[j]->owner != r->edges[i]->owner) {
            return r->edges[j]->edge;
        }
    }
    return -1;
}

// A side of a pierced face, as the piercing sees it.
typedef struct {
    double room;     // its distance
    double approach; // how much nearer it comes for each metre that it slides along its edge
    int edge;        // of the hull; or -1 for none
} fence;

// The edge of a piercing: out of b if it is a's, and else into a.
typedef struct {
    vec3 start, along; // in its own body's frame; a unit vector
    double length;
    double sine; // of its angle with the face
    // The two nearest sides of the face, and one that stands for all the others. The sides that the
    // line itself crosses are left out: the piercing cannot reach them before a segment vanishes,
    // which is checked exactly.
    fence fences[3];
} rail;

static void add_fence(rail *to, fence f) {
    fence *fences = to->fences;
    for (int k = 0; k < 2; k++) {
        fence nearer = f.room < fences[k].room ? f : fences[k];
        f = f.room < fences[k].room ? fences[k] : f;
        fences[k] = nearer;
    }
    fences[2].room = lesser(fences[2].room, f.room);
}

// The keeper's own face holds a piercing back from such an edge.
static bool borders_ignored_face(const recording *r, side s, int e) {
    const flush_faces *flush = &r->outline->flush;
    return flush->count > 0 && (is_ignored(flush, s, hull_of(r, s)->edges[e].left) ||
                                is_ignored(flush, s, hull_of(r, s)->edges[e].right));
}

static void lay_rail(const recording *r, int i, rail *to) {
    side s = r->edges[i]->owner;
    const hull *own = hull_of(r, s);
    const hull *h = hull_of(r, !s);
    hull_edge edge = own->edges[r->edges[i]->edge];
    bool forwards = r->line[i]->leaves == (s == r->side_a);
    to->start = hull_vertex(own, forwards ? edge.tail : edge.head);
    vec3 span = vec3_sub(hull_vertex(own, forwards ? edge.head : edge.tail), to->start);
    to->length = vec3_length(span);
    to->along = vec3_scale(1 / to->length, span);

    int face = r->line[i]->ahead[!s];
    vec3 normal = hull_normal(h, face);
    vec3 along = s == FAR ? near_direction(r, FAR, to->along) : own_direction(r, FAR, to->along);
    vec3 point = own_point(r, !s, r->line[i]->point);
    to->sine = fabs(vec3_dot(along, normal));
    to->fences[0] = to->fences[1] = to->fences[2] = (fence){2 * r->frame->size, 0, -1};
    int before = bounding_edge(r, i, -1);
    int after = bounding_edge(r, i, 1);
    for (int c = h->face_start[face]; c < h->face_start[face + 1]; c++) {
        int e = h->corner_edge[c];
        if (e != before && e != after && !borders_ignored_face(r, !s, e)) {
            vec3 corner = hull_vertex(h, h->corner_vertex[c]);
            vec3 next = hull_vertex(h, h->edges[e].tail ^ h->edges[e].head ^ h->corner_vertex[c]);
            vec3 outward = vec3_cross(vec3_sub(next, corner), normal);
            double scale = 1 / vec3_length(outward);
            add_fence(to, (fence){scale * vec3_dot(outward, vec3_sub(corner, point)),
                                  scale * vec3_dot(outward, along), e});
        }
    }
}

// Whether an edge from this inner vertex leaves through the face. The range of that piercing then
// keeps the vertex inside the face exactly.
static bool pierces_from(const recording *r, side s, int vertex, int face) {
    for (int k = 0; k < r->outline->edge_count; k++) {
        const inner_edge *inner = &r->outline->edges[k];
        if (inner->owner == s && (inner->entry == face || inner->exit == face)) {
            hull_edge edge = hull_of(r, s)->edges[inner->edge];
            if (edge.tail == vertex || edge.head == vertex) {
                return true;
            }
        }
    }
    return false;
}

// Lowers `slack` to how far an inner vertex may move before it leaves through another face.
static double vertex_slack(const recording *r, const inner_edge *inner, bool at_head,
                           double slack) {
    side s = inner->owner;
    const hull *own = hull_of(r, s);
    const hull *other = hull_of(r, !s);
    int vertex = at_head ? own->edges[inner->edge].head : own->edges[inner->edge].tail;
    // Every edge of an inner vertex is in the outline, and its first one speaks for it.
    if (own->vertex_edge[own->vertex_start[vertex]] != inner->edge) {
        return slack;
    }
    vec3 point = own_point(r, !s, at_head ? inner->to : inner->from);
    for (int first = 0; first < other->face_count; first += WIDE_LANES) {
        wide depth =
            wide_load(other->offset + first) -
            wide_vec3_dot(wide_vec3_load(other->nx + first, other->ny + first, other->nz + first),
                          wide_vec3_set(point));
        unsigned nearer = wide_bits(wide_less(depth, wide_set(slack))) &
                          wide_first_lanes(other->face_count - first);
        for (; nearer; nearer &= nearer - 1) {
            int f = first + __builtin_ctz(nearer);
            if (!pierces_from(r, s, vertex, f) && !is_ignored(&r->outline->flush, !s, f)) {
                slack = lesser(slack, wide_lane(&depth, f - first));
            }
        }
    }
    return slack;
}

// The piercing may slide until a fence is no farther than `drift`, and by `slide` at most.
static void store_range(const recording *r, int i, const rail *on, double drift, double slide,
                        track_range *to, int lane) {
    side s = r->edges[i]->owner;
    double forth = lesser(slide, on->fences[2].room - drift);
    double back = forth;
    for (int k = 0; k < 2; k++) {
        double way = (on->fences[k].room - drift) / fabs(on->fences[k].approach);
        forth = lesser(on->fences[k].approach > 0 ? way : forth, forth);
        back = lesser(on->fences[k].approach < 0 ? way : back, back);
    }
    vec3 origin = own_point(r, s, r->spine[s][i]);
    double now = vec3_dot(on->along, vec3_sub(own_point(r, s, r->line[i]->point), origin));
    double begin = vec3_dot(on->along, vec3_sub(on->start, origin));
    double end = begin + on->length;
    if (is_flush(&r->outline->flush, !s, r->line[i]->ahead[!s])) {
        // The edge ends at the piercing, in a face that is ignored, so it is taken to go on.
        bool at_start = now - begin < end - now;
        begin -= at_start ? slide : 0;
        end += at_start ? 0 : slide;
    }
    double low = greater(begin, now - back) + r->frame->shared;
    double high = lesser(end, now + forth) - r->frame->shared;
    to->low[lane] = (float)(low + FLOAT_MARGIN * fabs(low));
    to->high[lane] = (float)(high - FLOAT_MARGIN * fabs(high));
}

// Watches the rail's nearest fence exactly; a piercing that creeps up to it would else use up one
// ever smaller allowance after another. Returns false, and leaves a guard that always stands, if
// floats cannot tell the two edges apart.
static bool post_guard(const recording *r, int i, const rail *on, double drift, track_guard *guard,
                       int lane) {
    guard->least[lane] = -INFINITY;
    if (on->fences[0].edge < 0) {
        return false;
    }
    side s = r->edges[i]->owner;
    const hull *h = hull_of(r, !s);
    hull_edge edge = h->edges[on->fences[0].edge];
    vec3 tail = hull_vertex(h, edge.tail);
    vec3 span = vec3_sub(hull_vertex(h, edge.head), tail);
    vec3 directions[2];
    directions[s] = on->along;
    directions[!s] = vec3_scale(1 / vec3_length(span), span);
    vec3 to_tail = vec3_sub(tail, own_point(r, !s, r->line[i]->point));
    vec3 to_fence = vec3_add_scaled(to_tail, -vec3_dot(to_tail, directions[!s]), directions[!s]);
    vec3 points[2];
    points[s] = r->line[i]->point;
    points[!s] = vec3_add(points[s], near_direction(r, !s, to_fence));

    side a = r->side_a;
    side b = !a;
    vec3 across =
        vec3_cross(near_direction(r, a, directions[a]), near_direction(r, b, directions[b]));
    double product = vec3_dot(vec3_sub(points[b], points[a]), across);
    vec3 from_a = own_direction(r, a, vec3_sub(points[a], r->apex[a]));
    vec3 from_b = own_direction(r, b, vec3_sub(points[b], r->apex[b]));
    double size = vec3_length(from_a) + vec3_length(from_b) + on->fences[0].room + drift;
    double least = FLOAT_MARGIN * size + r->frame->shared;
    if (fabs(product) < 2 * least) {
        return false;
    }
    store_floats(guard->of_a.point, lane, from_a);
    store_floats(guard->of_b.point, lane, from_b);
    store_floats(guard->of_a.direction, lane, vec3_scale(copysign(1, product), directions[a]));
    store_floats(guard->of_b.direction, lane, directions[b]);
    guard->least[lane] = (float)least;
    return true;
}

// Guards the nearest fence of all, and returns how far the bodies may drift before the others.
static double guard_fences(const recording *r, rail *rails, track_guard *guard, int lane) {
    int nearest = 0;
    for (int i = 1; i < r->count; i++) {
        nearest = rails[i].fences[0].room < rails[nearest].fences[0].room ? i : nearest;
    }
    double room = INFINITY;
    for (int i = 0; i < r->count; i++) {
        room = lesser(room, rails[i].fences[i == nearest].room);
    }
    fence *fences = rails[nearest].fences;
    if (!post_guard(r, nearest, &rails[nearest], DRIFT_SHARE * room, guard, lane)) {
        return DRIFT_SHARE * fences[0].room;
    }
    fences[0] = fences[1];
    return DRIFT_SHARE * room;
}

// No point within `arm` of b's apex may move by more than `drift` relative to the other body. A
// turn by dq moves a point at distance d by at most 2 d |dq|.
static void store_allowance(const recording *r, double drift, double arm, track_head *head,
                            int lane) {
    side a = r->side_a;
    side b = !a;
    vec3 offset = own_direction(r, a, vec3_sub(r->apex[b], r->apex[a]));
    quat turn = a == NEAR ? r->frame->turn : quat_conjugate(r->frame->turn);
    store_floats(head->offset, lane, offset);
    head->turn[0][lane] = (float)turn.w;
    store_floats(head->turn + 1, lane, (vec3){turn.x, turn.y, turn.z});
    drift -= FLOAT_MARGIN * (vec3_length(offset) + arm) + r->frame->shared;
    head->lever[lane] = (float)(4 * arm * arm);
    head->allowance[lane] = drift > 0 ? (float)((1 - FLOAT_MARGIN) * drift * drift) : 0;
}

void store_proof(const recording *r, track_head *head, int lane, vec3 *directions) {
    rail rails[MOST_PIERCINGS];
    double least_sine = 1;
    int laid = 0;
    do {
        lay_rail(r, laid, &rails[laid]);
        directions[laid] = rails[laid].along;
        least_sine = lesser(least_sine, rails[laid].sine);
    } while (++laid < r->count);
    double drift = guard_fences(r, rails, &head->guard, lane);
    for (int k = 0; k < r->outline->edge_count; k++) {
        const inner_edge *inner = &r->outline->edges[k];
        drift = inner->entry < 0 ? vertex_slack(r, inner, false, drift) : drift;
        drift = inner->exit < 0 ? vertex_slack(r, inner, true, drift) : drift;
    }
    double reach = reach_from(r->outline, r->apex[!r->side_a]);
    double slide = 0.2 * reach + 3 * drift;
    for (int i = 0; i < r->count; i++) {
        store_range(r, i, &rails[i], drift, slide, block_ranges(head, r->kind, r->count) + i, lane);
    }
    // No edge may turn parallel to its face.
    store_allowance(r, drift, greater(reach + slide, drift / (0.9 * least_sine)), head, lane);
}
