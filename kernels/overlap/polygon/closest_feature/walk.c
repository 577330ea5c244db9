// From the last closest features to the present ones, and from those to the crossing edges.
// Whether crossing edges describe the whole overlap is for evaluate.c to prove.
#include "kernels/overlap/polygon/closest_feature/features.h"

typedef struct {
    polygon_pair pair;
    int moves;
} walker;

// A corner of the other side, as `side` sees it.
static inline vec2 corner_seen(const walker *w, int side, int corner) {
    return placed(w->pair.other[side], polygon_corner(w->pair.form[1 - side], corner));
}

static inline double gap_of(const walker *w, closest_features f) {
    return polygon_height(w->pair.form[f.side], f.edge, corner_seen(w, f.side, f.corner));
}

// Goes downhill in ever shorter strides, to the corner that lies least far along a direction.
static int lowest_corner(walker *w, const polygon *p, vec2 direction, int corner, int stride) {
    double least = vec2_dot(direction, polygon_corner(p, corner));
    for (; stride > 0; stride /= 2) {
        for (int step = -stride; step <= stride; step += 2 * stride) {
            for (;; w->moves++) {
                int next = polygon_step(p, corner, step);
                double height = vec2_dot(direction, polygon_corner(p, next));
                if (!(height < least)) {
                    break;
                }
                least = height;
                corner = next;
            }
        }
    }
    return corner;
}

static closest_features with_lowest_corner(walker *w, closest_features f, int stride) {
    vec2 normal = polygon_normal(w->pair.form[f.side], f.edge);
    f.corner = lowest_corner(w, w->pair.form[1 - f.side],
                             vec2_unrotate(w->pair.other[f.side].turn, normal), f.corner, stride);
    return f;
}

// 0 if the corner lies in the Voronoi region of the edge; else 1 beyond its head, -1 its tail.
static int violated_boundary(const walker *w, closest_features f) {
    const polygon *p = w->pair.form[f.side];
    vec2 edge = polygon_edge(p, f.edge);
    double along =
        vec2_dot(edge, vec2_sub(corner_seen(w, f.side, f.corner), polygon_corner(p, f.edge)));
    return (along > vec2_dot(edge, edge)) - (along < 0);
}

// Beyond that boundary two corners face each other. Each has a further edge, and the one whose
// normal turns up first has the other corner as its lowest.
static closest_features beyond(walker *w, closest_features f, int way) {
    const polygon *own = w->pair.form[f.side];
    const polygon *other = w->pair.form[1 - f.side];
    int own_edge = polygon_step(own, f.edge, way);
    int other_edge = way > 0 ? f.corner : polygon_step(other, f.corner, -1);
    vec2 facing = vec2_rotate(w->pair.other[f.side].turn, polygon_normal(other, other_edge));
    w->moves++;
    if (way * vec2_cross(facing, polygon_normal(own, own_edge)) > 0) {
        return (closest_features){f.side, own_edge, f.corner};
    }
    return (closest_features){1 - f.side, other_edge, way > 0 ? own_edge : f.edge};
}

static int edges_of_both(const walker *w) {
    return w->pair.form[0]->count + w->pair.form[1]->count;
}

// If the walk turns back, two corners are closest, and the edge with the wider gap stands for them.
static closest_features walk_regions(walker *w, closest_features f) {
    int way = violated_boundary(w, f);
    for (int left = edges_of_both(w); way != 0 && left > 0; left--) {
        closest_features next = beyond(w, f, way);
        if (violated_boundary(w, next) != way) {
            return gap_of(w, next) > gap_of(w, f) ? next : f;
        }
        f = next;
    }
    return f;
}

// The paper's worst case: a walk that starts behind a body may end there.
static closest_features check_all(walker *w, closest_features f) {
    closest_features best = f;
    double widest = gap_of(w, f);
    for (int left = edges_of_both(w); left > 1; left--) {
        f = beyond(w, f, 1);
        double gap = gap_of(w, f);
        best = gap > widest ? f : best;
        widest = greater(gap, widest);
    }
    return best;
}

// Moves forwards along the outline of `side` and backwards along the other, to the edges on which
// the first leaves the other body.
static bool find_exit(walker *w, int side, int edges[2]) {
    const polygon *own = w->pair.form[side];
    const polygon *other = w->pair.form[1 - side];
    int i = edges[side];
    int j = edges[1 - side];
    for (int left = edges_of_both(w) + 4; left > 0; left--, w->moves++) {
        vec2 tail = corner_seen(w, side, j);
        vec2 along = vec2_sub(corner_seen(w, side, j + 1), tail);
        vec2 lead = vec2_sub(polygon_corner(own, i + 1), tail);
        bool own_inside = vec2_cross(along, lead) > 0;
        bool other_inside = polygon_height(own, i, tail) < 0;
        // If both edges end inside, the one that ends sooner gives way.
        if (own_inside && (!other_inside || vec2_dot(lead, along) > 0)) {
            i = polygon_step(own, i, 1);
        } else if (other_inside) {
            j = polygon_step(other, j, -1);
        } else if (vec2_cross(along, vec2_sub(polygon_corner(own, i), tail)) < 0) {
            i = polygon_step(own, i, -1);
        } else if (polygon_height(own, i, vec2_add(tail, along)) > 0) {
            j = polygon_step(other, j, 1);
        } else {
            edges[side] = i;
            edges[1 - side] = j;
            return true;
        }
    }
    return false;
}

// Halfway round the `edges` edges that lead on from a cap. Of two middle corners, the one on the
// side of the other body's `tip` leaves more room round that.
static vec2 rear_of(const polygon *p, int after, int edges, vec2 tip) {
    vec2 nearer = polygon_corner(p, polygon_step(p, after, edges / 2));
    vec2 farther = polygon_corner(p, polygon_step(p, after, (edges + 1) / 2));
    if (edges <= 1) {
        return vec2_scale(0.5, vec2_add(nearer, farther));
    }
    vec2 to_start = vec2_sub(polygon_corner(p, after), tip);
    vec2 to_end = vec2_sub(polygon_corner(p, polygon_step(p, after, edges)), tip);
    return vec2_dot(to_start, to_start) < vec2_dot(to_end, to_end) ? nearer : farther;
}

static bool record_cap(const polygon *p, int enters, int leaves, vec2 tip, cap_features *cap) {
    int corners = polygon_step(p, leaves, -enters);
    int after = polygon_step(p, leaves, 1);
    *cap = (cap_features){.before = polygon_corner(p, enters),
                          .first = polygon_corner(p, enters + 1),
                          .last = polygon_corner(p, leaves),
                          .after = polygon_corner(p, after),
                          .corners = corners,
                          .rear = rear_of(p, after, p->count - corners - 1, tip)};
    if (corners <= 2) {
        return true;
    }
    fan sums = {0};
    for (int i = polygon_step(p, enters, 2); i != leaves; i = polygon_step(p, i, 1)) {
        fan_add(&sums, vec2_sub(polygon_corner(p, i), cap->first),
                vec2_sub(polygon_corner(p, i + 1), cap->first));
    }
    vec2 in = polygon_edge(p, enters);
    vec2 out = polygon_edge(p, leaves);
    double meeting = vec2_cross(in, out);
    if (!(meeting > 0 && sums.twice_area > 0)) {
        return false;
    }
    cap->twice_area = sums.twice_area;
    cap->centroid = vec2_add(cap->first, fan_centroid(sums));
    cap->apex =
        vec2_add_scaled(cap->first, vec2_cross(vec2_sub(cap->last, cap->first), out) / meeting, in);
    return true;
}

static void record_gap(const walker *w, closest_features f, gap_features *gap) {
    const polygon *own = w->pair.form[f.side];
    const polygon *other = w->pair.form[1 - f.side];
    *gap =
        (gap_features){.normal = polygon_normal(own, f.edge),
                       .offset = own->offset[f.edge],
                       .of_b = f.side != w->pair.swapped,
                       .back = vec2_negate(polygon_edge(other, polygon_step(other, f.corner, -1))),
                       .ahead = polygon_edge(other, f.corner),
                       .corner = polygon_corner(other, f.corner)};
}

static pair_status record_features(walker *w, closest_features f, bool plane,
                                   feature_record *record) {
    record->closest = f;
    if (gap_of(w, f) >= 0) {
        record_gap(w, f, &record->gap);
        return PAIR_APART;
    }
    int own = f.side;
    int other = 1 - own;
    int exits[2][2]; // of each side, on an edge of each side
    exits[own][own] = exits[other][own] = f.edge;
    exits[own][other] = polygon_step(w->pair.form[other], f.corner, -1);
    exits[other][other] = f.corner;
    bool found = find_exit(w, 0, exits[0]) && find_exit(w, 1, exits[1]) &&
                 (!plane || (exits[0][1] == 0 && exits[1][1] == 0));
    for (int side = 0; found && side < 2; side++) {
        found = record_cap(w->pair.form[side], exits[1 - side][side], exits[side][side],
                           corner_seen(w, side, exits[side][1 - side] + 1),
                           &record->caps[side != w->pair.swapped]);
    }
    return found ? PAIR_CROSSING : PAIR_UNCLEAR;
}

// A block beneath the body stands in for the plane. Only its edge 0 is real.
static int renew_on_plane(feature_record *record, const polygon_pair *pair) {
    double middle = pair->other[1].shift.y;
    double reach = 2 * pair->size;
    double x[] = {0, 0, -2 * reach, -2 * reach, 0};
    double y[] = {middle - reach, middle + reach, middle + reach, middle - reach, middle - reach};
    double normal_x[] = {1, 0, -1, 0};
    double normal_y[] = {0, 1, 0, -1};
    double offset[] = {0, middle + reach, 2 * reach, reach - middle};
    polygon block = {4, x, y, normal_x, normal_y, offset};
    walker w = {*pair, 0};
    w.pair.form[1] = &block;
    int stride = record->status == PAIR_NEW ? pair->form[0]->count / 3 : 1;
    closest_features f = {1, 0, record->closest.corner};
    record->status = record_features(&w, with_lowest_corner(&w, f, stride), true, record);
    return w.moves;
}

// An edge of the larger body that faces the smaller one's centre.
static closest_features first_guess(walker *w) {
    const polygon *larger = w->pair.form[1];
    vec2 centre = w->pair.other[1].shift;
    int head = lowest_corner(w, larger, vec2_negate(centre), 0, larger->count / 3);
    int edge = polygon_step(larger, head, -1);
    bool better = polygon_height(larger, head, centre) > polygon_height(larger, edge, centre);
    return with_lowest_corner(w, (closest_features){1, better ? head : edge, 0},
                              w->pair.form[0]->count / 3);
}

int features_renew(feature_record *record, const polygon_pair *pair) {
    if (!pair->form[1]) {
        return renew_on_plane(record, pair);
    }
    walker w = {*pair, 0};
    closest_features f =
        record->status == PAIR_NEW ? first_guess(&w) : with_lowest_corner(&w, record->closest, 1);
    f = with_lowest_corner(&w, walk_regions(&w, f), 1);
    record->status = record_features(&w, f, false, record);
    if (record->status == PAIR_UNCLEAR) {
        f = with_lowest_corner(&w, check_all(&w, f), 1);
        record->status = record_features(&w, f, false, record);
    }
    return w.moves;
}
