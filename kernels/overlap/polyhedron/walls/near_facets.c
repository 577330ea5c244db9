// Each grain keeps the few facets that are near it, until it has moved too far against the wall. A
// contact within one facet is a plane's, and one in a valley is a plane's that is cut once. Only
// the rest need the signed shadows of patches.h.
//
// Which of these is taken depends on the poses alone, and never on what is kept. So the results are
// the same to the bit for any number of threads, and after a restart.
#include "kernels/overlap/polyhedron/walls/near_facets.h"

#include "kernels/overlap/polyhedron/walls/cap.h"
#include "kernels/overlap/polyhedron/walls/patches.h"

#include <stdlib.h>
#include <string.h>

// As shares of the grain's radius: facets within the first are near, and those within the second
// are looked at to find out.
static const double LEAST_SLACK = 0.02;
static const double MOST_SLACK = 0.1;

// A plane that is nearer to the centre than this share of the radius is seen almost edge on.
static const double LEAST_HEIGHT = 0.01;

// A grain with more contacts than this on one wall takes the general way.
enum { MOST_CAPS = 6 };

typedef struct {
    int32_t facet;
    bool clear; // the grain cannot reach its edges
    // Its cap while these vertices are in it: so many vectors from `first` on, with room for more.
    uint64_t vertices;
    int32_t first, count, room;
} near_facet;

typedef struct {
    // The near facets hold until a point of the grain has moved `slack` from this pose.
    vec3 centre;
    double slack;
    quat turn;
    const hull *hull; // the grain's, which spares a look at its shape
    int32_t place;
    int32_t first, count;
} wall_pair;

typedef struct {
    wall_pair *pairs;
    near_facet *near;
    int count, capacity, near_count, near_capacity;
} pair_set;

typedef struct {
    alignas(CACHE_LINE) pair_set now;
    pair_set before;
    int unused;       // of `now.near`
    int64_t version;  // of the pair list
    cap_lanes *lanes; // of the near facets
    int lane_count, lane_capacity;
    int32_t *order; // of the pairs, in this step
    int order_capacity;
    facet_list found;
    hull_cap cap;
    wall_patches patches;
} thread_walls;

struct hull_walls {
    thread_walls *threads;
    int thread_count;
};

hull_walls *hull_walls_create(int threads) {
    hull_walls *walls = allocate(1, sizeof *walls);
    *walls = (hull_walls){allocate((size_t)threads, sizeof(thread_walls)), threads};
    return walls;
}

void hull_walls_destroy(hull_walls *walls) {
    for (thread_walls *own = walls->threads; own < walls->threads + walls->thread_count; own++) {
        free(own->now.pairs);
        free(own->now.near);
        free(own->before.pairs);
        free(own->before.near);
        free(own->lanes);
        free(own->order);
        free(own->found.items);
        cap_free(&own->cap);
        patches_free(&own->patches);
    }
    free(walls->threads);
    free(walls);
}

static void begin_anew(thread_walls *own) {
    pair_set spare = own->before;
    own->before = own->now;
    own->now = spare;
    own->now.count = own->now.near_count = own->unused = own->lane_count = 0;
}

// Takes over a pair of the set before, with its facets but not their caps.
static void keep_pair(thread_walls *own, wall_pair pair) {
    pair_set *now = &own->now;
    RESERVE(now->pairs, now->capacity, now->count + 1);
    RESERVE(now->near, now->near_capacity, now->near_count + pair.count);
    for (int k = 0; k < pair.count; k++) {
        const near_facet *old = &own->before.near[pair.first + k];
        now->near[now->near_count + k] = (near_facet){old->facet, old->clear};
    }
    pair.first = now->near_count;
    now->near_count += pair.count;
    now->pairs[now->count++] = pair;
}

static void follow_list(thread_walls *own, const overlap_job *job, const worker *self) {
    const pair_list *list = job->pairs;
    const pair_set *old = &own->before;
    bool follows = pairs_follow(list, own->version);
    own->version = list->version;
    begin_anew(own);
    range share = team_share(self, job->bodies->count > job->bodies->moving ? list->count : 0, 1);
    for (int place = share.begin, seen = 0; place < share.end; place++) {
        body_pair pair = list->pairs[place];
        if (!is_wall_pair(job->bodies, pair) || !wall_member_of(job->bodies, pair)) {
            continue;
        }
        int32_t was = follows ? list->previous[place] : -1;
        while (seen < old->count && old->pairs[seen].place < was) {
            seen++;
        }
        bool known = seen < old->count && old->pairs[seen].place == was;
        wall_pair kept = known ? old->pairs[seen] : (wall_pair){0};
        kept.place = place;
        kept.hull = job->bodies->shapes[pair.a]->hull;
        keep_pair(own, kept);
        cap_reserve(&own->cap, kept.hull);
    }
}

// What lies behind a facet's plane, as the grain's centre sees it, and the side that it sees.
WIDE_INLINE half_space behind(const hull_at_wall *at, const flat_facet *facet, int *side) {
    double height = vec3_dot(facet->normal, at->centre) - facet->offset;
    *side = height < 0;
    return (half_space){vec3_scale(copysign(1, -height), quat_unrotate(at->turn, facet->normal)),
                        fabs(height)};
}

WIDE_INLINE half_space inside_of(const hull_at_wall *at, const facet_edge *edge) {
    return (half_space){quat_unrotate(at->turn, edge->inward),
                        edge->offset - vec3_dot(edge->inward, at->centre)};
}

// The edges of a facet that a cap's section may not be inside of.
typedef struct {
    int count;
    const facet_edge *last;
    bool misses; // it is wholly outside one, and so outside the facet
} edges_reached;

// With a margin, the whole cap must be that far inside.
static edges_reached reach_of_cap(const triangle_lanes *triangles, int count,
                                  const hull_at_wall *at, const flat_facet *facet, double margin) {
    edges_reached reached = {0};
    const facet_edge *edge = at->wall->edges + facet->first_edge;
    for (const facet_edge *end = edge + facet->edge_count; edge < end && !reached.misses; edge++) {
        if (vec3_dot(edge->inward, at->centre) - edge->offset > at->radius + margin) {
            continue;
        }
        half_space inside = inside_of(at, edge);
        wide_vec3 inward = wide_vec3_set(inside.normal);
        wide lowest = wide_set(INFINITY);
        wide highest = -lowest;
        for (int i = 0; i < count; i++) {
            wide along = wide_vec3_dot(inward, triangles[i].corner[1]);
            wide deep = margin > 0 ? wide_vec3_dot(inward, triangles[i].corner[2]) : along;
            lowest = wide_min(lowest, wide_min(along, deep));
            highest = wide_max(highest, along);
        }
        if (wide_least(lowest) <= inside.offset + margin) {
            reached =
                (edges_reached){reached.count + 1, edge,
                                facet->convex && wide_greatest(highest) < inside.offset - margin};
        }
    }
    return reached;
}

// The widest gap between a face of the grain and the facet.
static double gap_by_faces(const hull_at_wall *at, const flat_facet *facet, point_list *corners) {
    const hull *h = at->hull;
    RESERVE(corners->at, corners->capacity, facet->edge_count);
    for (int k = 0; k < facet->edge_count; k++) {
        corners->at[k] = wall_to_grain(at, at->wall->edges[facet->first_edge + k].start);
    }
    wide widest = wide_set(-INFINITY);
    for (int f = 0; f < h->face_count; f += WIDE_LANES) {
        wide_vec3 normal = wide_vec3_load(h->nx + f, h->ny + f, h->nz + f);
        wide least = wide_set(INFINITY);
        for (int k = 0; k < facet->edge_count; k++) {
            least = wide_min(least, wide_vec3_dot(normal, wide_vec3_set(corners->at[k])));
        }
        widest = wide_max(widest, least - wide_load(h->offset + f));
    }
    return wide_greatest(widest);
}

static void find_near_facets(thread_walls *own, const hull_at_wall *at, wall_pair *pair) {
    const double least = LEAST_SLACK * at->radius;
    pair_set *now = &own->now;
    own->unused += pair->count;
    *pair = (wall_pair){at->centre,  MOST_SLACK * at->radius, at->turn, pair->hull,
                        pair->place, now->near_count};
    own->found.count = 0;
    facets_near(at->wall, at->member, at->centre, at->radius + pair->slack, &own->found);
    RESERVE(now->near, now->near_capacity, now->near_count + own->found.count);
    for (int i = 0; i < own->found.count; i++) {
        const flat_facet *facet = &at->wall->facets[own->found.items[i]];
        int side;
        half_space near = behind(at, facet, &side);
        near.offset -= least;
        double gap = least - cap_measure(&own->cap, at->hull, near);
        if (gap < least) {
            gap = gap_by_faces(at, facet, &own->patches.pieces.spare);
        }
        if (gap < least) {
            int count = cap_outline(&own->cap, at->hull);
            cap_place(own->cap.triangles, own->cap.lanes, count, near);
            bool clear = near.offset > 0 &&
                         reach_of_cap(own->cap.triangles, count, at, facet, least).count == 0;
            now->near[now->near_count++] = (near_facet){own->found.items[i], clear};
            pair->count++;
        }
        pair->slack = lesser(pair->slack, greater(gap, least));
    }
    pair->slack = 0.99 * pair->slack - at->flush;
}

// A change dq of a unit quaternion moves a point by at most 2 r |dq|, and (x + y)^2 <= 2 x^2 + 2
// y^2.
WIDE_INLINE bool facets_hold(const hull_at_wall *at, const wall_pair *pair) {
    vec3 moved = vec3_sub(at->centre, pair->centre);
    quat turned = quat_sub(at->turn, pair->turn);
    return 2 * vec3_dot(moved, moved) + 8 * at->radius * at->radius * quat_dot(turned, turned) <
           pair->slack * fabs(pair->slack);
}

// The contacts of a pair so far, each of which lies on one facet.
typedef struct {
    contact contacts[MOST_CAPS]; // those on the pair's own mesh
    struct {
        uint64_t vertices;
        int32_t side;
    } caps[MOST_CAPS];
    int contact_count, cap_count;
} simple_contacts;

// Caps that share a vertex may be one behind the other, unless a valley is between them.
WIDE_INLINE bool stands_alone(const simple_contacts *found, uint64_t vertices, int32_t across) {
    bool alone = found->cap_count < MOST_CAPS;
    for (int i = 0; i < found->cap_count; i++) {
        alone &= !(found->caps[i].vertices & vertices) || found->caps[i].side == across;
    }
    return alone;
}

// After `cap_measure`.
static void renew_cap(thread_walls *own, const hull *h, near_facet *near) {
    near->count = cap_outline(&own->cap, h);
    near->vertices = h->vertex_count <= 64 ? own->cap.vertices : 0;
    if (near->count > near->room) {
        near->first = own->lane_count;
        near->room = near->count;
        own->lane_count += near->count;
        RESERVE(own->lanes, own->lane_capacity, own->lane_count);
    }
    memcpy(own->lanes + near->first, own->cap.lanes, (size_t)near->count * sizeof *own->lanes);
}

// Returns false if the facet touches the grain in a way that needs signed shadows.
WIDE_INLINE bool touch_facet(thread_walls *own, const hull_at_wall *at, near_facet *near,
                             bool with_moment, simple_contacts *found) {
    const flat_facet *facet = &at->wall->facets[near->facet];
    hull_cap *cap = &own->cap;
    int side;
    half_space beyond = behind(at, facet, &side);
    if (!(cap_measure(cap, at->hull, beyond) > at->tolerance)) {
        return true;
    }
    if (cap->vertices != near->vertices) {
        renew_cap(own, at->hull, near);
    }
    const cap_lanes *lanes = own->lanes + near->first;
    cap_place(cap->triangles, lanes, near->count, beyond);
    edges_reached reached =
        near->clear ? (edges_reached){0} : reach_of_cap(cap->triangles, near->count, at, facet, 0);
    if (reached.misses) {
        return true;
    }
    bool in_valley = reached.count == 1 && facet->convex && reached.last->valley[side] &&
                     beyond.offset > LEAST_HEIGHT * at->radius;
    if (reached.count > 0 && !in_valley) {
        return !facet_enters(&own->patches.pieces, at, near->facet);
    }
    if (!stands_alone(found, cap->vertices, in_valley ? reached.last->across[side] : RIM)) {
        return false;
    }
    found->caps[found->cap_count].vertices = cap->vertices;
    found->caps[found->cap_count++].side = 2 * near->facet + side;
    shadow_sums shadow =
        in_valley ? shadow_of_cut_cap(cap->triangles, lanes, near->count, beyond,
                                      inside_of(at, reached.last), with_moment)
                  : shadow_of_cap(cap->triangles, lanes, near->count, beyond, with_moment);
    if (facet->member == at->member && shadow_is_contact(at, &shadow)) {
        found->contacts[found->contact_count++] = contact_of_shadow(at, &shadow, with_moment);
    }
    return true;
}

static void touch_by_shadows(thread_walls *own, const hull_at_wall *at, const wall_pair *pair,
                             contact_stream *out) {
    pieces_clear(&own->patches.pieces);
    for (int k = 0; k < pair->count; k++) {
        pieces_add(&own->patches.pieces, at, own->now.near[pair->first + k].facet);
    }
    add_patch_contacts(&own->patches, at, pair->place, out);
}

static void touch_facets(thread_walls *own, const overlap_job *job, wall_pair *pair) {
    hull_at_wall at = hull_at_wall_of(job->bodies, job->pairs, job->pairs->pairs[pair->place]);
    at.hull = pair->hull;
    if (!facets_hold(&at, pair)) {
        find_near_facets(own, &at, pair);
    }
    contact_stream *out = job->contacts;
    simple_contacts found;
    found.contact_count = found.cap_count = 0;
    for (int k = 0; k < pair->count; k++) {
        if (!touch_facet(own, &at, &own->now.near[pair->first + k], out->with_moments, &found)) {
            touch_by_shadows(own, &at, pair, out);
            return;
        }
    }
    if (found.contact_count == 1) {
        contacts_add(out, pair->place, found.contacts);
    } else if (found.contact_count > 1) {
        contacts_add_several(out, pair->place, found.contacts, found.contact_count);
    }
}

// The other pairs have pushed these out of the cache since the last step.
WIDE_INLINE void prefetch_pair(const thread_walls *own, const wall_pair *pair) {
    if (pair->count > 0) {
        hull_prefetch(pair->hull, HULL_VERTEX_BYTES);
    }
    for (int k = 0; k < pair->count; k++) {
        const near_facet *near = &own->now.near[pair->first + k];
        for (size_t line = 0; line < (size_t)near->count * sizeof(cap_lanes); line += CACHE_LINE) {
            __builtin_prefetch((const char *)(own->lanes + near->first) + line);
        }
    }
}

void hull_walls_find_contacts(hull_walls *walls, const overlap_job *job, const worker *self) {
    thread_walls *own = &walls->threads[self->thread];
    if (own->version != job->pairs->version) {
        follow_list(own, job, self);
    } else if (own->unused > own->now.near_count / 2) {
        begin_anew(own);
        for (int i = 0; i < own->before.count; i++) {
            keep_pair(own, own->before.pairs[i]);
        }
    }
    // Pairs that may have several contacts come last, so that the force loop gets them together.
    RESERVE(own->order, own->order_capacity, own->now.count);
    for (int i = 0, front = 0, back = own->now.count; front < back; i++) {
        bool last = own->now.pairs[i].count > 1;
        back -= last;
        own->order[last ? back : front] = i;
        front += !last;
    }
    for (int i = 0; i < own->now.count; i++) {
        if (i + 2 < own->now.count) {
            prefetch_pair(own, &own->now.pairs[own->order[i + 2]]);
        }
        touch_facets(own, job, &own->now.pairs[own->order[i]]);
    }
}
