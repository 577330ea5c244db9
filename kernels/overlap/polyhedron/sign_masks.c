#include "kernels/overlap/polyhedron/sign_masks.h"

#include "kernels/core/wide.h"
#include "kernels/overlap/polyhedron/clip.h"
#include "kernels/overlap/polyhedron/flush_faces.h"
#include "kernels/overlap/polyhedron/support.h"

#include <stdlib.h>
#include <string.h>

// Larger masks would make the memory grow with the square of the vertices. Clipping's does not.
enum { MOST_SIGNS = 1 << 26 };

// One body's vertices, as the other body sees them.
typedef struct {
    const hull *own, *other;
    double *x, *y, *z; // in the other's frame
    int vertex_capacity;
    // For each vertex, `words` words with a bit for each face plane that it lies outside of.
    uint64_t *masks;
    int words, mask_capacity;
    int32_t *candidates; // edges
    int candidate_capacity;
    vec3 *face_point; // for each of its own faces in the overlap, a point of it
    int face_capacity;
} view;

struct sign_masks {
    view views[2];
    overlap_outline outline;
    int edge_capacity, piercing_capacity;
    clipper *clipper;
};

sign_masks *sign_masks_create(void) {
    sign_masks *s = allocate(1, sizeof *s);
    s->clipper = clipper_create();
    return s;
}

void sign_masks_destroy(sign_masks *s) {
    for (int i = 0; i < 2; i++) {
        free(s->views[i].x);
        free(s->views[i].masks);
        free(s->views[i].candidates);
        free(s->views[i].face_point);
    }
    free(s->outline.edges);
    free(s->outline.piercings);
    clipper_destroy(s->clipper);
    free(s);
}

overlap_outline *sign_masks_outline(sign_masks *s) {
    return &s->outline;
}

static void place_vertices(view *v, const hull *own, const hull *other, mat3 rotation, vec3 shift) {
    int padded = (own->vertex_count + MOST_LANES - 1) / MOST_LANES * MOST_LANES;
    v->own = own;
    v->other = other;
    v->words = (other->face_count + 63) / 64;
    RESERVE(v->x, v->vertex_capacity, 3 * padded + 1);
    RESERVE(v->masks, v->mask_capacity, own->vertex_count * v->words);
    RESERVE(v->candidates, v->candidate_capacity, own->edge_count);
    RESERVE(v->face_point, v->face_capacity, own->face_count);
    v->y = v->x + padded;
    v->z = v->y + padded;
    wide_mat3 r = wide_mat3_set(rotation);
    for (int i = 0; i < own->vertex_count; i += WIDE_LANES) {
        wide_vec3 p = wide_mat3_apply(r, wide_vec3_load(own->x + i, own->y + i, own->z + i));
        wide_vec3_store(v->x + i, v->y + i, v->z + i, wide_vec3_add(p, wide_vec3_set(shift)));
    }
}

static inline vec3 placed_vertex(const view *v, int i) {
    return (vec3){v->x[i], v->y[i], v->z[i]};
}

// Fills the masks. Returns a face of the other body that all vertices lie outside of, or -1, and
// then lowers *closest to the least distance of a vertex from a plane.
static int fill_masks(view *v, double *closest) {
    const hull *planes = v->other;
    const int vertices = v->own->vertex_count;
    const int words = v->words;
    const double *x = v->x;
    const double *y = v->y;
    const double *z = v->z;
    uint64_t *masks = v->masks;
    if (vertices == 0) {
        return -1;
    }
    memset(masks, 0, (size_t)vertices * (size_t)words * sizeof *masks);
    wide least = wide_set(*closest);
    for (int f = 0; f < planes->face_count; f += WIDE_LANES) {
        wide_vec3 n = wide_vec3_load(planes->nx + f, planes->ny + f, planes->nz + f);
        wide offset = wide_load(planes->offset + f);
        uint64_t real = wide_first_lanes(planes->face_count - f);
        uint64_t common = real;
        uint64_t *word = masks + f / 64;
        for (int i = 0; i < vertices; i++, word += words) {
            wide height = n.x * x[i] - offset + n.y * y[i] + n.z * z[i];
            uint64_t outside = wide_bits(wide_less(wide_set(0), height)) & real;
            least = wide_min(least, wide_abs(height));
            common &= outside;
            *word |= outside << (f % 64);
        }
        if (common) {
            return f + __builtin_ctzll(common);
        }
    }
    *closest = wide_least(least);
    return -1;
}

// Of the planes that `outer` lies outside of, the one that the edge to `inner` crosses last, or -1.
// *share is how much of the edge it cuts off.
static inline int last_crossing(const view *v, int outer, int inner, double *share) {
    vec3 p = placed_vertex(v, outer);
    vec3 q = placed_vertex(v, inner);
    double most = -INFINITY;
    int face = -1;
    for (int w = 0; w < v->words; w++) {
        for (uint64_t bits = v->masks[outer * v->words + w]; bits; bits &= bits - 1) {
            int f = 64 * w + __builtin_ctzll(bits);
            double above = hull_height(v->other, f, p);
            double cut = above / (above - hull_height(v->other, f, q));
            face = cut > most ? f : face;
            most = greater(cut, most);
        }
    }
    *share = greater(most, 0);
    return face;
}

// An edge whose ends lie outside of one plane is outside. Returns how many others there are.
static int list_candidates(view *v) {
    const hull_edge *edges = v->own->edges;
    const uint64_t *masks = v->masks;
    const int edge_count = v->own->edge_count;
    const int words = v->words;
    int count = 0;
    for (int e = 0; e < edge_count; e++) {
        const uint64_t *tail = masks + (ptrdiff_t)edges[e].tail * words;
        const uint64_t *head = masks + (ptrdiff_t)edges[e].head * words;
        uint64_t shared = tail[0] & head[0];
        for (int w = 1; __builtin_expect(w < words, 0); w++) {
            shared |= tail[w] & head[w];
        }
        v->candidates[count] = e;
        count += shared == 0;
    }
    return count;
}

static void clip_edges(sign_masks *s, side owner) {
    view *v = &s->views[owner];
    overlap_outline *outline = &s->outline;
    int candidates = list_candidates(v);
    RESERVE(outline->edges, s->edge_capacity, outline->edge_count + candidates);
    for (int k = 0; k < candidates; k++) {
        int e = v->candidates[k];
        hull_edge edge = v->own->edges[e];
        double before;
        double after;
        int entry = last_crossing(v, edge.tail, edge.head, &before);
        int exit = last_crossing(v, edge.head, edge.tail, &after);
        if (before + after >= 1) {
            continue;
        }
        vec3 tail = owner == NEAR ? hull_vertex(v->own, edge.tail) : placed_vertex(v, edge.tail);
        vec3 head = owner == NEAR ? hull_vertex(v->own, edge.head) : placed_vertex(v, edge.head);
        vec3 along = vec3_sub(head, tail);
        outline->edges[outline->edge_count++] = (inner_edge){owner,
                                                             e,
                                                             entry,
                                                             exit,
                                                             vec3_add_scaled(tail, before, along),
                                                             vec3_add_scaled(head, -after, along)};
    }
}

// A piercing of face g by an edge between the faces l and r ends one of the segments (l, g) and
// (r, g) of the contact line, and starts the other.
static inline void add_piercing(sign_masks *s, int place, bool leaves) {
    const inner_edge *inner = &s->outline.edges[place];
    side owner = inner->owner;
    hull_edge edge = s->views[owner].own->edges[inner->edge];
    int face = leaves ? inner->exit : inner->entry;
    bool turns_left = leaves == (owner == NEAR);
    piercing *p = &s->outline.piercings[s->outline.piercing_count++];
    p->point = leaves ? inner->to : inner->from;
    p->inner_edge = place;
    p->leaves = leaves;
    p->ahead[owner] = turns_left ? edge.left : edge.right;
    p->behind[owner] = turns_left ? edge.right : edge.left;
    p->ahead[!owner] = p->behind[!owner] = face;
    s->views[!owner].face_point[face] = p->point;
}

// Returns false if the starts and ends of the segments do not match one to one.
static bool link_contact_line(sign_masks *s) {
    overlap_outline *outline = &s->outline;
    RESERVE(outline->piercings, s->piercing_capacity, 2 * outline->edge_count);
    for (int k = 0; k < outline->edge_count; k++) {
        const inner_edge *inner = &outline->edges[k];
        view *v = &s->views[inner->owner];
        hull_edge edge = v->own->edges[inner->edge];
        v->face_point[edge.left] = v->face_point[edge.right] = inner->from;
        if (inner->entry >= 0) {
            add_piercing(s, k, false);
        }
        if (inner->exit >= 0) {
            add_piercing(s, k, true);
        }
    }
    piercing *piercings = outline->piercings;
    const int count = outline->piercing_count;
    bool matched = true;
    for (int i = 0; i < count; i++) {
        int ends = 0;
        int starts = 0;
        int next = 0;
        for (int j = 0; j < count; j++) {
            bool follows = memcmp(piercings[i].ahead, piercings[j].behind, sizeof(int32_t[2])) == 0;
            next |= -(int)follows & j;
            ends += follows;
            starts += memcmp(piercings[i].ahead, piercings[j].ahead, sizeof(int32_t[2])) == 0;
        }
        piercings[i].next = next;
        matched &= ends == 1 && starts == 1;
    }
    return matched;
}

// Six times a volume, and 24 times its first moment.
typedef struct {
    double volume;
    vec3 moment;
} sums;

// An edge (p, q) between two faces adds the signed tetrahedra (0, left, p, q) and (0, right, q, p),
// with any point of each face. Returns p x q.
static inline vec3 add_edge(sums *total, vec3 origin, vec3 p, vec3 q, vec3 left, vec3 right) {
    p = vec3_sub(p, origin);
    q = vec3_sub(q, origin);
    left = vec3_sub(left, origin);
    right = vec3_sub(right, origin);
    vec3 swept = vec3_cross(p, q);
    double first = vec3_dot(left, swept);
    double second = -vec3_dot(right, swept);
    total->volume += first + second;
    total->moment = vec3_add_scaled(total->moment, first + second, vec3_add(p, q));
    total->moment = vec3_add_scaled(vec3_add_scaled(total->moment, first, left), second, right);
    return swept;
}

// Returns false if rounding may have decided the result.
static bool sum_moments(const sign_masks *s, overlap_moments *moments) {
    const overlap_outline *outline = &s->outline;
    vec3 origin = outline->edges[0].from;
    sums total = {0};
    for (int k = 0; k < outline->edge_count; k++) {
        const inner_edge *inner = &outline->edges[k];
        const view *v = &s->views[inner->owner];
        hull_edge edge = v->own->edges[inner->edge];
        add_edge(&total, origin, inner->from, inner->to, v->face_point[edge.left],
                 v->face_point[edge.right]);
    }
    vec3 area = {0};
    double length = 0;
    for (int i = 0; i < outline->piercing_count; i++) {
        const piercing *p = &outline->piercings[i];
        vec3 q = outline->piercings[p->next].point;
        area = vec3_add(area, add_edge(&total, origin, p->point, q,
                                       s->views[NEAR].face_point[p->ahead[NEAR]],
                                       s->views[FAR].face_point[p->ahead[FAR]]));
        length += fabs(q.x - p->point.x) + fabs(q.y - p->point.y) + fabs(q.z - p->point.z);
    }
    *moments =
        (overlap_moments){.volume = total.volume / 6,
                          .centroid = vec3_add_scaled(origin, 0.25 / total.volume, total.moment),
                          .area = vec3_scale(0.5, area)};
    return total.volume > 0 && vec3_length(area) >= LEAST_AREA_SHARE * length * length;
}

static void sum_area_moment(const overlap_outline *outline, overlap_moments *moments) {
    for (int i = 0; i < outline->piercing_count; i++) {
        const piercing *p = &outline->piercings[i];
        area_moment_add(moments, 1, p->point, outline->piercings[p->next].point);
    }
}

static void clear_outline(overlap_outline *outline) {
    outline->separating_face = outline->edge_count = outline->piercing_count = 0;
    outline->flush.count = 0;
}

// As if the ignored faces lay a little farther out: the keeper's vertices are inside them, and
// theirs outside the keeper's faces. Returns false if any other sign is in doubt.
static bool refill_for_flush(view *v, side owner, const flush_faces *flush, double doubt) {
    const hull *planes = v->other;
    unsigned doubtful = 0;
    memset(v->masks, 0, (size_t)v->own->vertex_count * (size_t)v->words * sizeof *v->masks);
    for (int f = 0; f < planes->face_count; f += WIDE_LANES) {
        wide_vec3 n = wide_vec3_load(planes->nx + f, planes->ny + f, planes->nz + f);
        unsigned real = wide_first_lanes(planes->face_count - f);
        unsigned plain = real;
        for (int k = 0; k < flush->count; k++) {
            unsigned lane = (unsigned)(flush->faces[!owner][k] - f);
            plain &= lane < WIDE_LANES ? ~(1U << lane) : ~0U;
        }
        for (int i = 0; i < v->own->vertex_count; i++) {
            wide height = wide_vec3_dot(n, wide_vec3_set(placed_vertex(v, i))) -
                          wide_load(planes->offset + f);
            uint64_t outside = wide_bits(wide_less(wide_set(-doubt), height)) &
                               (owner == flush->keeper ? plain : real);
            doubtful |= wide_bits(wide_at_most(wide_abs(height), wide_set(doubt))) & plain;
            v->masks[i * v->words + f / 64] |= outside << f % 64;
        }
    }
    return doubtful == 0;
}

// A vertex is all but on a plane. Returns whether the signs can be trusted all the same, once any
// flush faces have been allowed for.
static bool settle_doubts(sign_masks *s, const pair_frame *frame, double closest) {
    // Parallel faces may be shared in the overlap, and yet this far apart elsewhere.
    const double loosely = 1e-5 * frame->size;
    flush_faces *flush = &s->outline.flush;
    flush->keeper = frame->swapped ? FAR : NEAR;
    if (!find_flush_faces(frame, loosely, flush)) {
        return false;
    }
    if (flush->count == 0) {
        return closest > frame->flush;
    }
    return flush->gap <= frame->shared / 2 &&
           refill_for_flush(&s->views[NEAR], NEAR, flush, frame->shared) &&
           refill_for_flush(&s->views[FAR], FAR, flush, frame->shared);
}

static bool masks_are_too_large(const pair_frame *frame) {
    return (int64_t)frame->near->vertex_count * frame->far->face_count > MOST_SIGNS ||
           (int64_t)frame->far->vertex_count * frame->near->face_count > MOST_SIGNS;
}

sign_verdict sign_masks_trace(sign_masks *s, const pair_frame *frame, overlap_moments *moments) {
    overlap_outline *outline = &s->outline;
    clear_outline(outline);
    if (masks_are_too_large(frame)) {
        return IN_DOUBT;
    }
    double closest = INFINITY;
    place_vertices(&s->views[NEAR], frame->near, frame->far, mat3_transpose(frame->rotation),
                   near_to_far(frame, (vec3){0}));
    outline->separating_face = -(fill_masks(&s->views[NEAR], &closest) + 1);
    if (outline->separating_face) {
        return APART;
    }
    place_vertices(&s->views[FAR], frame->far, frame->near, frame->rotation, frame->translation);
    outline->separating_face = fill_masks(&s->views[FAR], &closest) + 1;
    if (outline->separating_face) {
        return APART;
    }
    if (closest <= frame->shared && !settle_doubts(s, frame, closest)) {
        return IN_DOUBT;
    }
    clip_edges(s, NEAR);
    clip_edges(s, FAR);
    if (outline->edge_count == 0) {
        return outline->flush.count == 0 ? APART : IN_DOUBT;
    }
    if (!link_contact_line(s) || !sum_moments(s, moments)) {
        return IN_DOUBT;
    }
    if (frame->with_moments) {
        sum_area_moment(outline, moments);
    }
    return outline->flush.count == 0 || share_flush_faces(frame, outline, moments) ? TRACED
                                                                                   : IN_DOUBT;
}

bool sign_masks_clip(sign_masks *s, const pair_frame *frame, overlap_moments *moments) {
    clear_outline(&s->outline);
    return clip_overlap(s->clipper, frame, moments);
}

bool sign_masks_overlap(sign_masks *s, const pair_frame *frame, overlap_moments *moments,
                        int64_t *fallbacks) {
    sign_verdict verdict = sign_masks_trace(s, frame, moments);
    *fallbacks += verdict == IN_DOUBT;
    return verdict == IN_DOUBT ? sign_masks_clip(s, frame, moments) : verdict == TRACED;
}

bool face_separates(const pair_frame *frame, int32_t separating_face) {
    if (separating_face > 0) {
        int f = separating_face - 1;
        vec3 n = hull_normal(frame->near, f);
        vec3 seen = mat3_apply(mat3_transpose(frame->rotation), vec3_negate(n));
        return vec3_dot(n, frame->translation) - hull_reach(frame->far, seen) >
               frame->near->offset[f];
    }
    if (separating_face < 0) {
        int f = -separating_face - 1;
        vec3 n = mat3_apply(frame->rotation, vec3_negate(hull_normal(frame->far, f)));
        return vec3_dot(n, frame->translation) - hull_reach(frame->near, n) > frame->far->offset[f];
    }
    return false;
}
