// Notices a body that passes through a mesh, which it does when its centre crosses a triangle.
#pragma once

#include "kernels/core/pairs.h"
#include "support/error.h"

struct simulation;

// A moving body that is near a mesh. The points are its centre, in the mesh's frame.
typedef struct {
    int32_t pair; // the index in the pair list
    body_pair bodies;
    bool reversed; // the body is the pair's b, and the mesh its a
    vec3 last;     // in the step before
    vec3 anchor;   // no triangle is within `clearance` of it
    double clearance;
} watched_centre;

typedef struct {
    watched_centre *at;
    int count, capacity;
} watch_list;

// One thread's. It starts as {0}.
typedef struct {
    watch_list now, before;
    int64_t version; // of the pair list
    bool found;
    int32_t body, mesh; // ids, if found
} passing_watch;

// Every thread calls it in each step, once the pair list is up to date. Returns `watch->found`.
bool passing_look(passing_watch *watch, const struct simulation *sim, long step, int thread);

// Once a thread has found one, and all have looked. Returns false.
bool passing_explain(const struct simulation *sim, long step, failure *error);

// The same message from the ids, for a back end that watches by itself.
bool passing_fail(long step, int32_t body, int32_t crossed, failure *error);

void passing_free(passing_watch *watch);
