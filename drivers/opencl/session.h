// What the commands of the driver step-opencl share: the device, and how the user wants it used.
#pragma once

#include "drivers/record.h"
#include "sim/backend_opencl.h"

extern const variant_info opencl_info;

// The forms of the collision kernel, which --overlap chooses between. Ends with NULL.
extern const char *const opencl_overlaps[];

typedef struct {
    const request *request;
    scene *scene;
    pipeline_settings settings;
    json_t *record; // of the scene and the device, which a command adds to

    device_info info;
    bool single;
    device *device;
    opencl_backend backend; // once the device is open
} session;

// Checks the flags and the options, and begins the record. The session must then be ended.
bool session_begin(session *s, const request *r, scene *given, failure *error);
void session_end(session *s);

// Returns false, and says why, if this machine has no device for the case.
bool session_find_device(session *s, failure *why);

// Compiles the kernels.
bool session_open_device(session *s, failure *error);

json_t *device_as_json(const device_info *info);

bool opencl_simulate(session *s, failure *error);
bool opencl_contacts(session *s, failure *error);
bool opencl_measure(session *s, failure *error);

// The largest errors of a body in one step, over the largest such value in its frame.
typedef struct {
    double force, torque, velocity, spin;
} step_errors;

// Takes the frames on the device and on the CPU's reference, and compares every body after each.
// Returns false only if it could not run. In single precision only `errors` is filled in.
bool opencl_verify(const session *s, int frames, failure *wrong, step_errors *errors,
                   failure *error);
