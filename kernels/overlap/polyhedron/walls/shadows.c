// The grain is a set of cones, from its centre to each face. Within one cone, a shadow lies between
// a polygon and its projection onto that face. Nothing is divided by the angle at which the centre
// sees a facet, so one that is seen edge on is no special case.
#include "kernels/overlap/polyhedron/walls/shadows.h"

#include <stdlib.h>
#include <string.h>

static void append_points(point_list *list, const vec3 *points, int count) {
    RESERVE(list->at, list->capacity, list->count + count);
    memcpy(list->at + list->count, points, (size_t)count * sizeof *points);
    list->count += count;
}

// Keeps the part of `all->polygon` where normal . x <= offset.
static void clip_polygon(wall_pieces *all, vec3 normal, double offset) {
    const point_list from = all->polygon;
    int outside = 0;
    for (int k = 0; k < from.count; k++) {
        outside += vec3_dot(normal, from.at[k]) > offset;
    }
    if (outside == 0 || outside == from.count) {
        all->polygon.count -= outside;
        return;
    }
    point_list to = {all->spare.at, 0, all->spare.capacity};
    RESERVE(to.at, to.capacity, 2 * from.count);
    vec3 p = from.at[from.count - 1];
    double height_p = vec3_dot(normal, p) - offset;
    for (int k = 0; k < from.count; k++) {
        vec3 q = from.at[k];
        double height_q = vec3_dot(normal, q) - offset;
        if ((height_p > 0) != (height_q > 0)) {
            to.at[to.count++] =
                vec3_add_scaled(p, height_p / (height_p - height_q), vec3_sub(q, p));
        }
        to.at[to.count] = q;
        to.count += height_q <= 0;
        p = q;
        height_p = height_q;
    }
    all->polygon = to;
    all->spare = from;
}

// Leaves the facet's part in `all->polygon`, counter-clockwise about the way into its first side.
// Returns how much its area counts: half if it is flush with a face, as between two polyhedra.
static double clip_facet(wall_pieces *all, const hull_at_wall *at, const flat_facet *facet) {
    const hull *h = at->hull;
    double height = vec3_dot(facet->normal, at->centre) - facet->offset;
    vec3 normal = quat_unrotate(at->turn, facet->normal);
    all->polygon.count = fabs(height) <= at->radius ? facet->edge_count : 0;
    RESERVE(all->polygon.at, all->polygon.capacity, all->polygon.count);
    for (int k = 0; k < all->polygon.count; k++) {
        all->polygon.at[facet->edge_count - 1 - k] =
            wall_to_grain(at, at->wall->edges[facet->first_edge + k].start);
    }
    double weight = 1;
    for (int f = 0; f < h->face_count && all->polygon.count > 0; f++) {
        if (fabs(fabs(height) - h->offset[f]) <= at->flush &&
            vec3_largest(vec3_add_scaled(hull_normal(h, f), copysign(1, height), normal)) *
                    at->radius <=
                at->flush) {
            weight = 0.5;
        } else {
            clip_polygon(all, hull_normal(h, f), h->offset[f]);
        }
    }
    return all->polygon.count >= 3 ? weight : 0;
}

bool facet_enters(wall_pieces *scratch, const hull_at_wall *at, int32_t facet) {
    return clip_facet(scratch, at, &at->wall->facets[facet]) > 0;
}

// The face's plane is at (1 + this) times the point.
static double beyond(const hull *h, int f, vec3 point) {
    double along = greater(vec3_dot(hull_normal(h, f), point), 1e-12 * h->offset[f]);
    return (h->offset[f] - along) / along;
}

static void add_area(shadow_sums *sums, double weight, const vec3 *corners, int count) {
    for (int k = 2; k < count; k++) {
        vec3 area = vec3_scale(weight / 2, vec3_cross(vec3_sub(corners[k - 1], corners[0]),
                                                      vec3_sub(corners[k], corners[0])));
        vec3 middle =
            vec3_scale(1.0 / 3, vec3_add(corners[0], vec3_add(corners[k - 1], corners[k])));
        sums->area = vec3_add(sums->area, area);
        sums->area_moment = vec3_add(sums->area_moment, vec3_cross(middle, area));
    }
}

// Between a triangle and its projection onto face f: each corner that moves out to the face in turn
// sweeps a tetrahedron.
static void add_frustum(shadow_sums *sums, const hull *h, int f, vec3 a, vec3 b, vec3 c) {
    const vec3 corners[3] = {a, b, c};
    double cone = vec3_dot(a, vec3_cross(vec3_sub(b, a), vec3_sub(c, a))) / 6;
    vec3 sum = vec3_add(a, vec3_add(b, c));
    for (int k = 0; k < 3; k++) {
        double more = beyond(h, f, corners[k]);
        sum = vec3_add_scaled(sum, more, corners[k]);
        sums->volume += cone * more;
        sums->moment = vec3_add_scaled(sums->moment, cone * more / 4, vec3_add(sum, corners[k]));
        cone *= 1 + more;
    }
}

static void add_volume(wall_pieces *all, const hull *h, wall_piece *piece) {
    for (int f = 0; f < h->face_count; f++) {
        all->polygon.count = 0;
        append_points(&all->polygon, all->corners.at + piece->first, piece->count);
        vec3 from = hull_vertex(h, h->corner_vertex[h->face_start[f + 1] - 1]);
        for (int c = h->face_start[f]; c < h->face_start[f + 1] && all->polygon.count > 0; c++) {
            vec3 to = hull_vertex(h, h->corner_vertex[c]);
            clip_polygon(all, vec3_cross(vec3_sub(to, from), from), 0);
            from = to;
        }
        const vec3 *at = all->polygon.at;
        for (int k = 2; k < all->polygon.count; k++) {
            add_frustum(&piece->shadow, h, f, at[0], at[k - 1], at[k]);
        }
    }
}

// Shortens the segment to its part within the grain, and returns whether it has one.
static bool clip_segment(const hull_at_wall *at, vec3 *p, vec3 *q) {
    double begin = 0;
    double end = 1;
    for (int f = 0; f < at->hull->face_count && begin < end; f++) {
        double height_p = hull_height(at->hull, f, *p);
        double height_q = hull_height(at->hull, f, *q);
        if (greater(height_p, height_q) > at->flush) {
            double share = height_p / (height_p - height_q);
            begin = height_p > height_q ? greater(begin, share) : begin;
            end = height_p < height_q ? lesser(end, share) : height_p == height_q ? 0 : end;
        }
    }
    vec3 along = vec3_sub(*q, *p);
    *q = vec3_add_scaled(*p, end, along);
    *p = vec3_add_scaled(*p, begin, along);
    return begin < end;
}

// A rim has no volume, and would cut a grain like a knife. So it acts as a right-angled wedge: for
// each unit of its length it adds the square of its depth below the nearest face, which is f.
static void add_rim(shadow_sums *sums, const hull *h, int f, vec3 p, vec3 q) {
    double length = vec3_length(vec3_sub(q, p));
    double a = -hull_height(h, f, p);
    double b = -hull_height(h, f, q);
    double share_p = length * (3 * a * a + 2 * a * b + b * b) / 12;
    double share_q = length * (a * a + 2 * a * b + 3 * b * b) / 12;
    vec3 lever = vec3_add_scaled(vec3_scale(2 * a + b, p), a + 2 * b, q);
    shadow_add(sums, 1,
               &(shadow_sums){share_p + share_q,
                              vec3_add_scaled(vec3_scale(share_p, p), share_q, q),
                              vec3_scale(length * (a + b), hull_normal(h, f)),
                              vec3_scale(length / 3, vec3_cross(lever, hull_normal(h, f)))});
}

static void add_flank(shadow_sums *sums, const hull *h, int f, vec3 p, vec3 q) {
    shadow_add_flank(sums, p, q, beyond(h, f, p), beyond(h, f, q));
}

// The face whose cone holds a point is the one that it is highest for by this measure.
static double relative_height(const hull *h, int f, vec3 point) {
    return hull_height(h, f, point) / h->offset[f];
}

// Cuts the segment where another face becomes the highest, and adds each part with its face.
static void add_by_faces(shadow_sums *sums, const hull *h, vec3 p, vec3 q,
                         double (*height)(const hull *, int, vec3),
                         void (*add)(shadow_sums *, const hull *, int, vec3, vec3)) {
    int highest = 0;
    for (int f = 1; f < h->face_count; f++) {
        highest = height(h, f, p) > height(h, highest, p) ? f : highest;
    }
    // Each face that takes over is higher at q than the one before, so this ends.
    while (highest >= 0) {
        double own_p = height(h, highest, p);
        double own_q = height(h, highest, q);
        double end = 1;
        int next = -1;
        for (int f = 0; f < h->face_count; f++) {
            double lead = height(h, f, q) - own_q;
            if (f != highest && lead > 0) {
                double lag = greater(own_p - height(h, f, p), 0);
                next = lag / (lag + lead) < end ? f : next;
                end = lesser(end, lag / (lag + lead));
            }
        }
        vec3 reached = vec3_add_scaled(p, end, vec3_sub(q, p));
        add(sums, h, highest, p, reached);
        p = reached;
        highest = next >= 0 && height(h, next, q) > own_q ? next : -1;
    }
}

static void add_edges(wall_pieces *all, const hull_at_wall *at, wall_piece *piece) {
    const flat_facet *facet = &at->wall->facets[piece->facet];
    const facet_edge *edges = at->wall->edges + facet->first_edge;
    for (int k = 0; k < facet->edge_count; k++) {
        if (fabs(vec3_dot(edges[k].inward, at->centre) - edges[k].offset) > at->radius) {
            continue;
        }
        vec3 p = wall_to_grain(at, edges[(k + 1) % facet->edge_count].start);
        vec3 q = wall_to_grain(at, edges[k].start);
        if (!clip_segment(at, &p, &q)) {
            continue;
        }
        add_by_faces(&piece->shadow, at->hull, p, q, relative_height, add_flank);
        if (edges[k].across[0] == RIM) {
            add_by_faces(&piece->rim, at->hull, p, q, hull_height, add_rim);
        } else {
            RESERVE(all->seams, all->seam_capacity, all->seam_count + 1);
            all->seams[all->seam_count++] = (wall_seam){(int32_t)(piece - all->pieces), &edges[k]};
        }
    }
}

void pieces_add(wall_pieces *all, const hull_at_wall *at, int32_t facet) {
    double weight = clip_facet(all, at, &at->wall->facets[facet]);
    if (weight == 0) {
        return;
    }
    RESERVE(all->pieces, all->capacity, all->count + 1);
    wall_piece *piece = &all->pieces[all->count++];
    *piece = (wall_piece){facet, all->corners.count, all->polygon.count};
    append_points(&all->corners, all->polygon.at, piece->count);
    add_area(&piece->shadow, weight, all->polygon.at, piece->count);
    add_volume(all, at->hull, piece);
    add_edges(all, at, piece);
}

bool piece_hides(const wall_pieces *all, const wall_piece *piece, vec3 point) {
    const vec3 *corners = all->corners.at + piece->first;
    double facing = piece->shadow.volume;
    vec3 span = {0, 0, 0};
    bool within = true;
    for (int k = 0; k < piece->count; k++) {
        vec3 along = vec3_sub(corners[(k + 1) % piece->count], corners[k]);
        within &= facing * vec3_dot(point, vec3_cross(corners[k], along)) >= 0;
        span = vec3_add(span, vec3_cross(vec3_sub(corners[k], corners[0]), along));
    }
    return within && facing * vec3_dot(span, vec3_sub(point, corners[0])) > 0;
}

void pieces_free(wall_pieces *all) {
    free(all->pieces);
    free(all->seams);
    free(all->corners.at);
    free(all->polygon.at);
    free(all->spare.at);
}
