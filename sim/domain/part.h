// A rank steps two ordinary simulations. The interior has its own bodies and the walls. The border
// has copies of those near other ranks, and the ghosts, and lists only the pairs of one with the
// other. So no kernel knows of ranks, and the interior can be evaluated before the ghosts arrive.
#pragma once

#include "sim/domain/source.h"
#include "sim/simulation.h"

typedef struct {
    int32_t id, index;
} indexed_id;

typedef struct {
    simulation *sim; // NULL if it would have nothing to do. Its ids are those of the whole scene
    scene scene;
    contact_model model;
    indexed_id *by_id; // all its bodies, sorted by id
} part;

// Each is ready to evaluate `step`, to which the bodies have been moved. It takes from the buffer
// the history that is its own.
void part_create_interior(part *p, const scene_source *source, const recipe *r,
                          const migration_buffer *own, long step);
// The last `ghosts` migrating bodies are ghosts, and keep their order.
void part_create_border(part *p, const scene_source *source, const recipe *r,
                        const migration_buffer *bodies, int ghosts, long step);
void part_free(part *p);

// Call it after each evaluation. Returns whether that renumbered the bodies.
bool part_follow_renumbering(part *p, long step);

// The index of an id in a list that is sorted by id, or -1.
int index_of_id(const indexed_id *by_id, int count, int64_t id);
void sort_by_id(indexed_id *by_id, int count);

// The body's index in the store, or -1.
static inline int part_index_of(const part *p, int64_t id) {
    return p->sim ? index_of_id(p->by_id, p->sim->bodies.set.count, id) : -1;
}

// Copies a moving body, with as much of the integrator's memory as the buffer holds.
void part_load_body(const part *p, int index, const migration_buffer *c, int i);

// Adds the records that its moving bodies hold of the contacts of `step`.
void part_load_history(const part *p, long step, migration_buffer *c);
