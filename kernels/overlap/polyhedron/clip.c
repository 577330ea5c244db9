// The solid that is being clipped is a closed net of edges, each of which knows its two faces. A
// cut decides once for each vertex on which side it lies, and joins the cut ends face by face, so
// the net stays closed however the rounding falls. That is why no position is a special case.
#include "kernels/overlap/polyhedron/clip.h"

#include "kernels/overlap/polyhedron/moment_sums.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    vec3 at;
    double height;  // above the plane of the present cut
    int32_t number; // after that cut, or -1 if it is cut off
} vertex;

// Near's faces come first, then far's.
typedef struct {
    vec3 normal;
    double offset;
    int32_t anchor; // one of its vertices in the overlap, or -1 if it has no part in it
    vec3 area;      // of that part, pointing outwards
    double sign;    // of that part in S
} face;

// Where the plane cuts an edge, the outline of one face leaves the solid and another's returns.
typedef struct {
    int32_t vertex, leaving, returning;
} cut_end;

struct clipper {
    vertex *vertices;
    hull_edge *edges;
    face *faces;
    cut_end *ends;
    int vertex_count, edge_count, face_count, end_count;
    int vertex_capacity, edge_capacity, face_capacity, end_capacity;
};

clipper *clipper_create(void) {
    return allocate(1, sizeof(clipper));
}

void clipper_destroy(clipper *c) {
    if (c) {
        free(c->vertices);
        free(c->edges);
        free(c->faces);
        free(c->ends);
        free(c);
    }
}

static double height_above(const face *plane, vec3 point) {
    return vec3_dot(plane->normal, point) - plane->offset;
}

static void start_with_near(clipper *c, const pair_frame *frame) {
    const hull *near = frame->near;
    c->vertex_count = near->vertex_count;
    c->edge_count = near->edge_count;
    c->face_count = near->face_count + frame->far->face_count;
    RESERVE(c->vertices, c->vertex_capacity, c->vertex_count);
    RESERVE(c->edges, c->edge_capacity, c->edge_count);
    RESERVE(c->faces, c->face_capacity, c->face_count);
    for (int v = 0; v < near->vertex_count; v++) {
        c->vertices[v].at = hull_vertex(near, v);
    }
    memcpy(c->edges, near->edges, (size_t)near->edge_count * sizeof(hull_edge));
    for (int f = 0; f < near->face_count; f++) {
        c->faces[f] = (face){hull_normal(near, f), near->offset[f], .anchor = -1};
    }
    for (int f = 0; f < frame->far->face_count; f++) {
        vec3 normal = mat3_apply(frame->rotation, hull_normal(frame->far, f));
        double offset = frame->far->offset[f] + vec3_dot(normal, frame->translation);
        c->faces[near->face_count + f] = (face){normal, offset, .anchor = -1};
    }
}

typedef struct {
    double lowest, highest;
} height_span;

static height_span measure_heights(clipper *c, int plane) {
    height_span span = {INFINITY, -INFINITY};
    for (int v = 0; v < c->vertex_count; v++) {
        double height = height_above(&c->faces[plane], c->vertices[v].at);
        c->vertices[v].height = height;
        span.lowest = lesser(span.lowest, height);
        span.highest = greater(span.highest, height);
    }
    return span;
}

// Shortens or drops each edge. A cut end is a new vertex, numbered on from the `kept` old ones.
static void cut_edges(clipper *c, int kept) {
    int count = 0;
    c->end_count = 0;
    for (int e = 0; e < c->edge_count; e++) {
        hull_edge edge = c->edges[e];
        if (c->vertices[edge.tail].number < 0) {
            edge = (hull_edge){edge.head, edge.tail, edge.right, edge.left};
        }
        vertex tail = c->vertices[edge.tail];
        vertex head = c->vertices[edge.head];
        if (tail.number < 0) {
            continue;
        }
        if (head.number < 0) {
            double share = greater(0, tail.height / (tail.height - head.height));
            head.at = vec3_add_scaled(tail.at, share, vec3_sub(head.at, tail.at));
            head.number = kept + c->end_count;
            c->vertices[c->vertex_count++] = head;
            c->ends[c->end_count++] = (cut_end){head.number, edge.left, edge.right};
        }
        c->edges[count++] = (hull_edge){tail.number, head.number, edge.left, edge.right};
    }
    c->edge_count = count;
}

// Each outline returns as often as it leaves. Only rounding makes that more than once, and then
// any matching will do.
static void close_cut(clipper *c, int plane) {
    for (int i = 0; i < c->end_count; i++) {
        const cut_end *from = &c->ends[i];
        cut_end *to = c->ends;
        while (to->returning != from->leaving) {
            to++;
        }
        to->returning = -1;
        c->edges[c->edge_count++] = (hull_edge){from->vertex, to->vertex, from->leaving, plane};
    }
}

// Keeps what is below the plane, and returns whether that is anything. A vertex within rounding
// of the plane stays, so a face that lies in the plane stays whole.
static bool cut(clipper *c, int plane, double tolerance) {
    height_span span = measure_heights(c, plane);
    if (span.lowest >= -tolerance) {
        return false;
    }
    if (span.highest <= tolerance) {
        return true;
    }
    RESERVE(c->vertices, c->vertex_capacity, c->vertex_count + c->edge_count);
    RESERVE(c->ends, c->end_capacity, c->edge_count);
    RESERVE(c->edges, c->edge_capacity, 2 * c->edge_count);
    int kept = 0;
    for (int v = 0; v < c->vertex_count; v++) {
        c->vertices[v].number = c->vertices[v].height <= tolerance ? kept++ : -1;
    }
    cut_edges(c, kept);
    close_cut(c, plane);
    for (int v = 0; v < c->vertex_count; v++) {
        if (c->vertices[v].number >= 0) {
            c->vertices[c->vertices[v].number].at = c->vertices[v].at;
        }
    }
    c->vertex_count = kept + c->end_count;
    return true;
}

// The plane that leaves least goes first: it either ends the search or leaves little to cut.
static bool cut_with_far(clipper *c, const pair_frame *frame) {
    int first = frame->near->face_count;
    double best = -INFINITY;
    for (int f = first; f < c->face_count && best < 0; f++) {
        double lowest = measure_heights(c, f).lowest;
        if (lowest > best) {
            best = lowest;
            first = f;
        }
    }
    bool left = cut(c, first, frame->tolerance);
    for (int f = frame->near->face_count; f < c->face_count && left; f++) {
        left = f == first || cut(c, f, frame->tolerance);
    }
    return left;
}

// Each side of an edge adds a triangle to its face, and a tetrahedron to the solid.
static void add_side(clipper *c, int f, int from, int to, moment_sums *sums) {
    face *side = &c->faces[f];
    if (side->anchor < 0) {
        side->anchor = from;
    }
    vec3 anchor = c->vertices[side->anchor].at;
    vec3 p = c->vertices[from].at;
    vec3 q = c->vertices[to].at;
    vec3 twice_area = vec3_cross(vec3_sub(p, anchor), vec3_sub(q, anchor));
    side->area = vec3_add_scaled(side->area, 0.5, twice_area);
    moments_add_tetrahedron(sums, anchor, p, q);
}

static bool lies_in_plane(const clipper *c, int f, const face *plane, double tolerance) {
    if (fabs(height_above(plane, c->vertices[c->faces[f].anchor].at)) > tolerance) {
        return false;
    }
    for (int e = 0; e < c->edge_count; e++) {
        hull_edge edge = c->edges[e];
        int corner = edge.left == f ? edge.tail : edge.right == f ? edge.head : -1;
        if (corner >= 0 && fabs(height_above(plane, c->vertices[corner].at)) > tolerance) {
            return false;
        }
    }
    return true;
}

// Only parallel faces can be flush: the two sides of a shallow overlap are not, however close.
static bool are_parallel(const face *f, const face *g) {
    return vec3_dot(f->normal, g->normal) > 1 - 1e-12;
}

// 1 for a face of the overlap that is only near's, -1 if only far's, and 0 if both share it.
static double sign_of_face(const clipper *c, const pair_frame *frame, int f) {
    int split = frame->near->face_count;
    range others = f < split ? (range){split, c->face_count} : (range){0, split};
    for (int g = others.begin; g < others.end; g++) {
        const face *plane = &c->faces[g];
        if (lies_in_plane(c, f, plane,
                          are_parallel(&c->faces[f], plane) ? frame->shared : frame->tolerance)) {
            return 0;
        }
    }
    return f < split ? 1 : -1;
}

// The area that an edge sweeps if its faces move by one unit. It grows as they become parallel.
static double play_of_edge(const clipper *c, hull_edge edge) {
    double length = vec3_length(vec3_sub(c->vertices[edge.head].at, c->vertices[edge.tail].at));
    double sine = vec3_length(vec3_cross(c->faces[edge.left].normal, c->faces[edge.right].normal));
    return length / greater(sine, 1.0 / MOST_PLAY);
}

// An edge is part of the contact line as far as its two faces count differently.
static void measure_area_moment(const clipper *c, overlap_moments *moments) {
    for (int e = 0; e < c->edge_count; e++) {
        hull_edge edge = c->edges[e];
        area_moment_add(moments, 0.5 * (c->faces[edge.left].sign - c->faces[edge.right].sign),
                        c->vertices[edge.tail].at, c->vertices[edge.head].at);
    }
}

static bool measure_overlap(clipper *c, const pair_frame *frame, overlap_moments *moments) {
    moment_sums sums = {.origin = c->vertices[0].at};
    double play = 0;
    for (int e = 0; e < c->edge_count; e++) {
        hull_edge edge = c->edges[e];
        add_side(c, edge.left, edge.tail, edge.head, &sums);
        add_side(c, edge.right, edge.head, edge.tail, &sums);
        play += play_of_edge(c, edge);
    }
    vec3 area = {0, 0, 0};
    double surface = 0;
    for (int f = 0; f < c->face_count; f++) {
        face *side = &c->faces[f];
        if (side->anchor >= 0) {
            side->sign = sign_of_face(c, frame, f);
            area = vec3_add_scaled(area, 0.5 * side->sign, side->area);
            surface += vec3_dot(side->normal, side->area);
        }
    }
    double rounding =
        greater(frame->tolerance * play, lesser(frame->flush * play, CANCELLED_SHARE * surface));
    if (!moments_finish(&sums, area, rounding, moments)) {
        return false;
    }
    if (frame->with_moments) {
        measure_area_moment(c, moments);
    }
    return true;
}

bool clip_overlap(clipper *c, const pair_frame *frame, overlap_moments *moments) {
    start_with_near(c, frame);
    return cut_with_far(c, frame) && measure_overlap(c, frame, moments);
}
