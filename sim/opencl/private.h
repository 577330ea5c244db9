// What the files of the pipeline share.
#pragma once

#include "kernels/core/memory.h"
#include "sim/opencl/pipeline.h"
#include "sim/scene/walls.h"

// In the order of BUFFERS in kernels/opencl/state.cl, which says what they hold.
typedef enum {
    POSITIONS,
    VELOCITIES,
    SPINS,
    LABELS,
    FORCES,
    TORQUES,
    ANCHORS,
    ORIENTATIONS,
    ORIENTATIONS_IN_TRANSIT,
    HISTORY,
    HISTORY_IN_TRANSIT,
    SPARES,
    KEYS,
    CELL_STARTS,
    NEIGHBOUR_ROWS,
    NEIGHBOURS,
    NORMALS,
    COURSES,
    MATERIALS,
    NAMES,
    OVERRIDES,
    CONSTANTS,
    GRIDS,
    ROOTS,
    NODES,
    BOXES,
    TRIANGLES,
    FACETS,
    TERMS,
    DEPARTURES,
    ENERGIES,
    VISITS,
    LISTING,
    LISTED_PAIRS,
    STATUS,
    BUFFERS
} buffer_name;

typedef struct {
    cl_event event;
    kernel_name kernel;
} timed_launch;

struct pipeline {
    const device *device;
    const scene *scene;
    pipeline_settings settings;
    int32_t *ids; // for each number, the body's place in the scene
    vec3 origin;  // of the device's coordinates; amid the bodies in single precision, else 0

    cl_command_queue queue;
    cl_kernel kernels[KERNELS];
    size_t group_sizes[KERNELS];
    cl_mem buffers[BUFFERS];
    size_t bytes[BUFFERS];
    void *mapped[BUFFERS];

    launch now;
    cl_uint status[STATUS_WORDS]; // as it was last read
    long batch;                   // the steps to queue before the next wait
    pipeline_tally tally;
    timed_launch *timed;
    int timed_count, timed_capacity;

    // The first OpenCL call that failed. Later ones are not made, so a caller checks only once.
    const char *failed_call;
    cl_int failed_code;
};

bool queue_open(pipeline *p, failure *error);
void queue_close(pipeline *p);

// Whether no call has failed.
bool queue_check(const pipeline *p, failure *error);

// Replaces the buffer by one of zeros, into which it copies the first `kept` bytes.
void buffer_resize(pipeline *p, buffer_name name, size_t bytes, size_t kept);

// The buffer in the host's memory until buffers_unmap; or NULL if a call has failed.
void *buffer_map(pipeline *p, buffer_name name, cl_map_flags access);
void buffers_unmap(pipeline *p);

// Queues a kernel with the present p->now, and gravity as of `gravity_step`.
void queue_kernel(pipeline *p, kernel_name name, int items, long step, long gravity_step);
void queue_sort(pipeline *p);

// Waits for the device, and reads p->status.
bool queue_wait(pipeline *p, failure *error);
void queue_write_status(pipeline *p);

// Runs the last kernels of step 0 again, which leaves the loads and the springs as they are.
bool pipeline_repeat_forces(pipeline *p, failure *error);

// Makes every buffer, and fills it from the scene. The bodies must have their numbers.
void upload_scene(pipeline *p);
void upload_grid(pipeline *p);
void upload_meshes(pipeline *p);

// A shift by so many periods, as the laps of a label.
static inline unsigned odd_axes(int x, int y, int z) {
    return (x % 2 != 0) | (unsigned)(y % 2 != 0) << 1 | (unsigned)(z % 2 != 0) << 2;
}

// Reals are the device's floats or doubles, and a row is four of them.

static inline size_t real_size(const pipeline *p) {
    return p->device->single ? sizeof(cl_float) : sizeof(cl_double);
}

static inline size_t rows_size(const pipeline *p, long rows) {
    return (size_t)rows * 4 * real_size(p);
}

static inline size_t history_size(const pipeline *p, long blocks) {
    return (size_t)blocks * (sizeof(history_head) + real_size(p) * 3 * SLOTS);
}

static inline void put_real(const pipeline *p, void *reals, long i, double value) {
    if (p->device->single) {
        ((cl_float *)reals)[i] = (cl_float)value;
    } else {
        ((cl_double *)reals)[i] = value;
    }
}

static inline double get_real(const pipeline *p, const void *reals, long i) {
    return p->device->single ? (double)((const cl_float *)reals)[i] : ((const cl_double *)reals)[i];
}

static inline void put_vector(const pipeline *p, void *reals, long first, vec3 v) {
    put_real(p, reals, first, v.x);
    put_real(p, reals, first + 1, v.y);
    put_real(p, reals, first + 2, v.z);
}

static inline void put_row(const pipeline *p, void *rows, long row, vec3 v, double last) {
    put_vector(p, rows, 4 * row, v);
    put_real(p, rows, 4 * row + 3, last);
}

static inline vec3 get_vector(const pipeline *p, const void *rows, long row) {
    return (vec3){get_real(p, rows, 4 * row), get_real(p, rows, 4 * row + 1),
                  get_real(p, rows, 4 * row + 2)};
}

static inline double get_last(const pipeline *p, const void *rows, long row) {
    return get_real(p, rows, 4 * row + 3);
}

static inline const scene_body *body_numbered(const pipeline *p, int number) {
    return &p->scene->bodies[p->ids[number]];
}

static inline const shape *shape_numbered(const pipeline *p, int number) {
    return scene_shape_of(p->scene, body_numbered(p, number));
}
