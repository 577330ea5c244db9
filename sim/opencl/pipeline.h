// A simulation of spheres that stays on a device. Between calls it is at a whole step.
#pragma once

#include "kernels/opencl/layout.h"
#include "sim/energy.h"
#include "sim/opencl/device.h"
#include "sim/scene.h"

typedef struct {
    bool split;   // collect a body's contacts before computing their forces
    double skin;  // 0 to sort and search on every step; NAN for the usual one
    bool profile; // time each kernel
    bool keeps_energy;
} pipeline_settings;

typedef enum {
    KERNEL_INTEGRATE,
    KERNEL_HASH,
    KERNEL_SORT,
    KERNEL_CELL_BOUNDS,
    KERNEL_REORDER,
    KERNEL_REORDER_BACK,
    KERNEL_LIST,
    KERNEL_COLLIDE,
    KERNEL_WALLS,
    KERNELS
} kernel_name;

// Since the pipeline was started.
typedef struct {
    long step, sorts;
    long growths; // of a list that was full
    long launches, waits;
    double seconds[KERNELS]; // if it is profiled
} pipeline_tally;

typedef struct pipeline pipeline;

// Why the kernels cannot run this scene, or NULL if they can.
const char *pipeline_obstacle(const scene *s);

// Copies the scene to the device. Both must outlive it.
pipeline *pipeline_create(const device *d, const scene *s, pipeline_settings settings,
                          failure *error);
void pipeline_destroy(pipeline *p);

// Finds the loads of the scene as it is given.
bool pipeline_start(pipeline *p, failure *error);

// Returns when the device has finished. The bits of the result depend neither on how the steps are
// divided among calls, nor on the order of the work items.
bool pipeline_advance(pipeline *p, long steps, failure *error);

const pipeline_tally *pipeline_tally_of(const pipeline *p);
double pipeline_skin(const pipeline *p);
size_t pipeline_device_bytes(const pipeline *p);

// A moving body, in the scene's frame. It may lie in any period of a periodic box.
typedef struct {
    int id;
    vec3 position, velocity, spin;
    quat orientation;
    vec3 force, torque;
} device_body;

typedef void (*body_reader)(const device_body *body, void *context);

bool pipeline_read_bodies(pipeline *p, body_reader read, void *context, failure *error);

// The friction springs of the last step, by the bodies' ids and in no order. Each moving body has
// its own copy, in which it is a. Sites and periods are left out. The caller
// frees the list.
bool pipeline_read_springs(pipeline *p, history_list *springs, failure *error);

// It must have `keeps_energy`. If the device fails, the next call that takes a failure says so.
energy_terms pipeline_energy(pipeline *p);

// The work of the last step.
typedef struct {
    double pairs; // that were tested, walls apart
    double contacts, coordination;
    // Suppose that groups of 32 work items run in lockstep. Forces between spheres then keep so
    // many lanes busy, and hold up so many in each form of the collision kernel.
    double busy_lanes, split_lanes, fused_lanes;
} pipeline_census;

bool pipeline_take_census(pipeline *p, pipeline_census *census, failure *error);

// a moves. The normal points to b, and the force acts on b.
typedef struct {
    int a, b;
    double depth;
    vec3 point, normal, force;
} device_contact;

// The contacts of a pipeline that has been started and no more, in any order. The caller frees
// them.
device_contact *pipeline_contacts(pipeline *p, int *count, failure *error);
