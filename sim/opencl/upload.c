// From the scene to the device's buffers. They are written in place, with no copy on the host.

#include "kernels/shapes/wall.h"
#include "sim/opencl/private.h"
#include "sim/simulation.h"

#include <stdlib.h>

// A first guess, which the lists outgrow if they must.
enum { NEIGHBOURS_PER_BODY = 8, BODIES_PER_SPARE = 16 };

static void put_quaternion(const pipeline *p, void *rows, long row, quat q) {
    put_row(p, rows, row, (vec3){q.x, q.y, q.z}, q.w);
}

static void put_body(const pipeline *p, int number) {
    const scene_body *body = body_numbered(p, number);
    const shape *form = shape_numbered(p, number);
    double density = p->scene->materials[body->material].density;
    vec3 position = vec3_sub(body->position, p->origin);
    put_row(p, p->mapped[POSITIONS], number, position,
            form->kind == SHAPE_PLANE ? 0 : form->radius);
    put_row(p, p->mapped[VELOCITIES], number, body->velocity,
            body->fixed ? 0 : 1 / (density * form->volume));
    put_row(p, p->mapped[SPINS], number, body->spin, body->material);
    put_quaternion(p, p->mapped[ORIENTATIONS], number, body->orientation);
    ((cl_uint *)p->mapped[LABELS])[number] = (cl_uint)number << LAP_BITS;
    if (body->fixed) {
        void *courses = p->mapped[COURSES];
        long first = (long)(number - p->now.moving) * COURSE_ROWS;
        put_row(p, courses, first + COURSE_POSITION, position, 0);
        put_row(p, courses, first + COURSE_PIVOT, vec3_sub(body->pivot, p->origin), 0);
        put_row(p, courses, first + COURSE_VELOCITY, body->velocity, 0);
        put_quaternion(p, courses, first + COURSE_ORIENTATION, body->orientation);
        if (form->kind == SHAPE_MESH) {
            const mesh *m = mesh_of(form);
            put_row(p, courses, first + COURSE_WALL_ORIGIN, m->wall->origin, m->margin);
            put_quaternion(p, courses, first + COURSE_WALL_AXES, m->wall->axes);
        }
    }
}

static void upload_bodies(pipeline *p) {
    const launch *n = &p->now;
    static const buffer_name rows[] = {POSITIONS, VELOCITIES, SPINS,   ORIENTATIONS,
                                       FORCES,    TORQUES,    ANCHORS, ORIENTATIONS_IN_TRANSIT};
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++) {
        buffer_resize(p, rows[i], rows_size(p, n->count), 0);
    }
    buffer_resize(p, LABELS, (size_t)n->count * sizeof(cl_uint), 0);
    buffer_resize(p, COURSES, rows_size(p, (long)(n->count - n->moving) * COURSE_ROWS), 0);
    buffer_resize(p, NORMALS, rows_size(p, n->count - n->finite), 0);
    static const buffer_name filled[] = {POSITIONS,    VELOCITIES, SPINS,
                                         ORIENTATIONS, LABELS,     COURSES};
    for (size_t i = 0; i < sizeof filled / sizeof *filled; i++) {
        buffer_map(p, filled[i], CL_MAP_WRITE);
    }
    for (int number = 0; !p->failed_call && number < n->count; number++) {
        put_body(p, number);
    }
    buffers_unmap(p);
}

static void upload_materials(pipeline *p) {
    const int count = p->scene->material_count;
    prepared_law law = prepare_scene_law(p->scene);
    p->now.names = law.settings.overrides ? law.settings.names : 0;
    const long entries = (long)p->now.names * p->now.names;
    buffer_resize(p, MATERIALS, rows_size(p, count), 0);
    buffer_resize(p, NAMES, (size_t)count * sizeof(cl_int), 0);
    buffer_resize(p, OVERRIDES, rows_size(p, entries), 0);
    void *rows = buffer_map(p, MATERIALS, CL_MAP_WRITE);
    cl_int *names = buffer_map(p, NAMES, CL_MAP_WRITE);
    void *table = buffer_map(p, OVERRIDES, CL_MAP_WRITE);
    for (int i = 0; table && i < count; i++) {
        contact_material m = law.materials[i];
        put_row(p, rows, i, (vec3){m.compliance, m.shear_compliance, m.friction}, m.damping_ratio);
        names[i] = m.name;
    }
    for (long i = 0; table && i < entries; i++) {
        material_override given = law.settings.overrides[i];
        put_row(p, table, i, (vec3){given.friction, given.damping_ratio, 0}, 0);
    }
    prepared_law_free(&law);
    buffers_unmap(p);
}

// Into the first free slot of the body's chain.
static void put_spring(pipeline *p, int number, unsigned partner, int site, vec3 force) {
    char *block = (char *)p->mapped[HISTORY] + history_size(p, number);
    history_head *head = (history_head *)block;
    while (head->stamps[SLOTS - 1]) {
        head->next = head->next ? head->next : ++p->status[STATUS_SPARES];
        block = (char *)p->mapped[SPARES] + history_size(p, head->next - 1);
        head = (history_head *)block;
    }
    int slot = 0;
    while (head->stamps[slot]) {
        slot++;
    }
    head->partners[slot] = partner;
    head->sites[slot] = site;
    head->stamps[slot] = simulation_stamp(-1);
    put_vector(p, block + sizeof *head, 3L * slot, force);
}

static unsigned spares_needed(const scene *s) {
    int *springs = allocate((size_t)s->body_count, sizeof *springs);
    unsigned needed = 0;
    for (int k = 0; k < s->history.count; k++) {
        const history_record *one = history_at(&s->history, k);
        needed += springs[one->a] > 0 && springs[one->a] % SLOTS == 0;
        needed += springs[one->b] > 0 && springs[one->b] % SLOTS == 0;
        springs[one->a] += !s->bodies[one->a].fixed;
        springs[one->b] += !s->bodies[one->b].fixed;
    }
    free(springs);
    return needed;
}

static void upload_history(pipeline *p) {
    const scene *s = p->scene;
    p->now.spare_capacity = spares_needed(s) + (unsigned)p->now.moving / BODIES_PER_SPARE;
    buffer_resize(p, HISTORY, history_size(p, p->now.finite), 0);
    buffer_resize(p, HISTORY_IN_TRANSIT, history_size(p, p->now.finite), 0);
    buffer_resize(p, SPARES, history_size(p, p->now.spare_capacity), 0);
    int32_t *numbers = allocate((size_t)s->body_count, sizeof *numbers);
    for (int number = 0; number < p->now.count; number++) {
        numbers[p->ids[number]] = number;
    }
    bool mapped = buffer_map(p, HISTORY, CL_MAP_READ | CL_MAP_WRITE) &&
                  buffer_map(p, SPARES, CL_MAP_READ | CL_MAP_WRITE);
    for (int i = 0; mapped && i < s->history.count; i++) {
        const history_record *one = history_at(&s->history, i);
        vec3 force = {one->values[0], one->values[1], one->values[2]};
        const int ends[] = {numbers[one->a], numbers[one->b]};
        unsigned laps = odd_axes(one->periods[0], one->periods[1], one->periods[2]);
        for (int k = 0; k < 2; k++) {
            if (ends[k] < p->now.moving) {
                put_spring(p, ends[k], (unsigned)ends[1 - k] << LAP_BITS | laps, abs(one->site),
                           k == 0 ? force : vec3_negate(force));
            }
        }
    }
    buffers_unmap(p);
    free(numbers);
}

void upload_scene(pipeline *p) {
    upload_bodies(p);
    upload_materials(p);
    upload_grid(p);
    upload_meshes(p);
    upload_history(p);
    size_t listed = p->now.listed ? (size_t)p->now.finite : 0;
    p->now.neighbour_capacity = (unsigned)(listed * NEIGHBOURS_PER_BODY);
    buffer_resize(p, NEIGHBOUR_ROWS, listed * sizeof(cl_uint2), 0);
    buffer_resize(p, NEIGHBOURS, p->now.neighbour_capacity * sizeof(cl_uint), 0);
    buffer_resize(p, ENERGIES,
                  p->now.keeps_energy ? (size_t)p->now.moving * ENERGY_PARTS * real_size(p) : 0, 0);
    buffer_resize(p, VISITS, (size_t)p->now.finite * sizeof(visit), 0);
    buffer_resize(p, LISTING, 0, 0);
    buffer_resize(p, LISTED_PAIRS, 0, 0);
    buffer_resize(p, STATUS, sizeof p->status, 0);
    queue_write_status(p);
}
