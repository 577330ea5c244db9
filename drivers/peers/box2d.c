// Box2D's collision of two polygons: separating axes, and then one edge clipped by another.
#include "drivers/peers/box2d_adapter.h"
#include "kernels/overlap/polygon/pair.h"

#include <stdlib.h>

// Box2D prefers a's edge unless b's is shallower by half a millimetre. With the smallest radius at
// this many of its metres, that is a negligible share of any body.
static const double SMALLEST_RADIUS = 100;

typedef struct {
    struct box2d_shapes *shapes; // one for each body
    double scale;
    int64_t version; // of the pair list
} peer;

static void *create(const option_list *options, int threads) {
    (void)options;
    (void)threads;
    return allocate(1, sizeof(peer));
}

static const char *objection(const shape *s) {
    return s->kind == SHAPE_POLYGON && polygon_of(s)->count > BOX2D_MOST_CORNERS
               ? "Box2D's polygons have at most 8 corners"
               : NULL;
}

static void copy_shapes(peer *p, const body_set *bodies) {
    box2d_shapes_destroy(p->shapes);
    p->shapes = box2d_shapes_create(bodies->count);
    if (!p->shapes) {
        out_of_memory((size_t)bodies->count * CACHE_LINE);
    }
    p->scale = 0;
    for (int i = 0; i < bodies->count; i++) {
        p->scale = greater(p->scale, SMALLEST_RADIUS / bodies->shapes[i]->radius);
    }
    for (int i = 0; i < bodies->count; i++) {
        const polygon *form = polygon_of(bodies->shapes[i]);
        int count = form && form->count <= BOX2D_MOST_CORNERS ? form->count : 0;
        float corners[BOX2D_MOST_CORNERS][2] = {0};
        float normals[BOX2D_MOST_CORNERS][2] = {0};
        for (int c = 0; c < count; c++) {
            corners[c][0] = (float)(p->scale * form->x[c]);
            corners[c][1] = (float)(p->scale * form->y[c]);
            normals[c][0] = (float)form->normal_x[c];
            normals[c][1] = (float)form->normal_y[c];
        }
        box2d_shapes_set(p->shapes, i, (const float *)corners, (const float *)normals, count);
    }
}

// Against a half-plane, the deepest corner is the whole answer, and no library is needed.
static bool sinks_into_plane(const polygon *form, vec2 turn, vec2 normal, vec2 offset,
                             contact *found) {
    vec2 up = vec2_unrotate(turn, normal);
    vec2 lowest = polygon_corner(form, 0);
    for (int c = 1; c < form->count; c++) {
        vec2 corner = polygon_corner(form, c);
        lowest = vec2_dot(up, corner) < vec2_dot(up, lowest) ? corner : lowest;
    }
    *found = (contact){vec2_dot(normal, offset) - vec2_dot(up, lowest),
                       vec3_of(vec2_rotate(turn, lowest)), vec3_of(vec2_negate(normal)), 0};
    return found->amount > 0;
}

static bool collide(const peer *p, const overlap_job *job, body_pair pair, contact *found) {
    const pose *a = &job->bodies->poses[pair.a];
    const pose *b = &job->bodies->poses[pair.b];
    vec2 offset = vec2_of(pair_offset(job->pairs, job->bodies->poses, pair));
    vec2 turn_a = turn_of_pose(a);
    vec2 turn_b = turn_of_pose(b);
    if (b->radius == 0) {
        return sinks_into_plane(polygon_of(job->bodies->shapes[pair.a]), turn_a, turn_b, offset,
                                found);
    }
    // Any user of the library would spare it the pairs whose bounding circles are apart.
    if (vec2_dot(offset, offset) > (a->radius + b->radius) * (a->radius + b->radius)) {
        return false;
    }
    box2d_pair scaled = {pair.a,
                         pair.b,
                         {(float)turn_a.x, (float)turn_a.y},
                         {(float)turn_b.x, (float)turn_b.y},
                         {(float)(p->scale * offset.x), (float)(p->scale * offset.y)}};
    box2d_penetration result;
    if (!box2d_collide(p->shapes, &scaled, &result)) {
        return false;
    }
    double unit = 1 / p->scale;
    *found = (contact){unit * result.depth,
                       {unit * result.point[0], unit * result.point[1], 0},
                       {result.normal[0], result.normal[1], 0},
                       0};
    return true;
}

static void find_contacts(void *state, const overlap_job *job, const worker *self) {
    peer *p = state;
    if (p->version != job->pairs->version) {
        team_barrier(self);
        if (self->thread == 0) {
            if (!pairs_follow(job->pairs, p->version)) {
                copy_shapes(p, job->bodies);
            }
            p->version = job->pairs->version;
        }
        team_barrier(self);
    }
    range share = team_share(self, job->pairs->count, 1);
    for (int k = share.begin; k < share.end; k++) {
        contact found;
        if (collide(p, job, job->pairs->pairs[k], &found)) {
            contacts_add(job->contacts, k, &found);
        }
    }
}

static void destroy(void *state) {
    box2d_shapes_destroy(((peer *)state)->shapes);
    free(state);
}

const overlap_variant overlap_polygon_box2d = {
    .info = {.name = "box2d",
             .description = "Box2D's b2CollidePolygons: a depth in single precision, not an area",
             .peer = true},
    .shape = SHAPE_POLYGON,
    .depth_only = true,
    .objection = objection,
    .create = create,
    .find_contacts = find_contacts,
    .destroy = destroy,
};
