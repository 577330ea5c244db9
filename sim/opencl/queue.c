// The OpenCL calls of a pipeline: its buffers, its launches and their times.

#include "sim/opencl/private.h"
#include "sim/simulation.h"

#include <stdlib.h>

// Two warps. One size for every launch also spares PoCL a compilation for each.
enum { GROUP_SIZE = 64 };

enum { ARGUMENT_NOW, ARGUMENT_GRAVITY, ARGUMENT_BUFFERS };

static bool succeeded(pipeline *p, const char *call, cl_int code) {
    if (code != CL_SUCCESS && !p->failed_call) {
        p->failed_call = call;
        p->failed_code = code;
    }
    return code == CL_SUCCESS;
}

#define CALL(p, function, ...) (!(p)->failed_call && succeeded(p, #function, function(__VA_ARGS__)))

bool queue_check(const pipeline *p, failure *error) {
    return !p->failed_call || device_fail(p->device, p->failed_call, p->failed_code, error);
}

bool queue_open(pipeline *p, failure *error) {
    static const char *const collide[2][2] = {{"collide_fused", "collide_fused_listed"},
                                              {"collide_split", "collide_split_listed"}};
    const char *const names[KERNELS] = {"integrate",
                                        "hash",
                                        "bitonic_sort",
                                        "cell_bounds",
                                        "reorder",
                                        "reorder_back",
                                        "list_neighbours",
                                        collide[p->settings.split][p->now.listed],
                                        p->now.has_meshes ? "planes_and_meshes" : "planes"};
    cl_device_id id = p->device->info.id;
    cl_int code;
    p->queue = clCreateCommandQueue(p->device->context, id,
                                    p->settings.profile ? CL_QUEUE_PROFILING_ENABLE : 0, &code);
    succeeded(p, "clCreateCommandQueue", code);
    for (int k = 0; k < KERNELS; k++) {
        p->kernels[k] = clCreateKernel(p->device->program, names[k], &code);
        size_t most = 0;
        if (succeeded(p, "clCreateKernel", code) &&
            CALL(p, clGetKernelWorkGroupInfo, p->kernels[k], id, CL_KERNEL_WORK_GROUP_SIZE,
                 sizeof most, &most, NULL)) {
            most = most < p->device->info.widest_group ? most : p->device->info.widest_group;
            p->group_sizes[k] = most < GROUP_SIZE ? most : GROUP_SIZE;
        }
    }
    return queue_check(p, error);
}

static void collect_times(pipeline *p) {
    for (int k = 0; k < p->timed_count; k++) {
        const timed_launch *t = &p->timed[k];
        cl_ulong began = 0;
        cl_ulong ended = 0;
        if (CALL(p, clGetEventProfilingInfo, t->event, CL_PROFILING_COMMAND_START, sizeof began,
                 &began, NULL) &&
            CALL(p, clGetEventProfilingInfo, t->event, CL_PROFILING_COMMAND_END, sizeof ended,
                 &ended, NULL)) {
            p->tally.seconds[t->kernel] += 1e-9 * (double)(ended - began);
        }
        clReleaseEvent(t->event);
    }
    p->timed_count = 0;
}

void queue_close(pipeline *p) {
    if (p->queue) {
        clFinish(p->queue);
        collect_times(p);
        clReleaseCommandQueue(p->queue);
    }
    for (int k = 0; k < KERNELS; k++) {
        if (p->kernels[k]) {
            clReleaseKernel(p->kernels[k]);
        }
    }
    for (int b = 0; b < BUFFERS; b++) {
        if (p->buffers[b]) {
            clReleaseMemObject(p->buffers[b]);
        }
    }
    free(p->timed);
}

void buffer_resize(pipeline *p, buffer_name name, size_t bytes, size_t kept) {
    static const cl_uint zero = 0;
    if (p->failed_call) {
        return;
    }
    bytes = bytes > 0 ? bytes : sizeof zero; // OpenCL has no empty buffer
    cl_int code;
    cl_mem made = clCreateBuffer(p->device->context, CL_MEM_READ_WRITE, bytes, NULL, &code);
    if (!succeeded(p, "clCreateBuffer", code)) {
        return;
    }
    cl_mem old = p->buffers[name];
    if (CALL(p, clEnqueueFillBuffer, p->queue, made, &zero, sizeof zero, 0, bytes, 0, NULL, NULL) &&
        kept > 0) {
        (void)CALL(p, clEnqueueCopyBuffer, p->queue, old, made, 0, 0, kept, 0, NULL, NULL);
    }
    if (old) {
        clFinish(p->queue);
        clReleaseMemObject(old);
    }
    p->buffers[name] = made;
    p->bytes[name] = bytes;
    for (int k = 0; k < KERNELS; k++) {
        if (k != KERNEL_SORT) {
            (void)CALL(p, clSetKernelArg, p->kernels[k], ARGUMENT_BUFFERS + name, sizeof(cl_mem),
                       &made);
        }
    }
}

void *buffer_map(pipeline *p, buffer_name name, cl_map_flags access) {
    if (!p->failed_call && !p->mapped[name]) {
        cl_int code;
        p->mapped[name] = clEnqueueMapBuffer(p->queue, p->buffers[name], CL_TRUE, access, 0,
                                             p->bytes[name], 0, NULL, NULL, &code);
        succeeded(p, "clEnqueueMapBuffer", code);
    }
    return p->failed_call ? NULL : p->mapped[name];
}

void buffers_unmap(pipeline *p) {
    for (int b = 0; b < BUFFERS; b++) {
        if (p->mapped[b]) {
            succeeded(
                p, "clEnqueueUnmapMemObject",
                clEnqueueUnmapMemObject(p->queue, p->buffers[b], p->mapped[b], 0, NULL, NULL));
            p->mapped[b] = NULL;
        }
    }
}

static void enqueue(pipeline *p, kernel_name name, int items) {
    size_t group = p->group_sizes[name];
    size_t total = ((size_t)(items > 0 ? items : 1) + group - 1) / group * group;
    cl_event event = NULL;
    if (CALL(p, clEnqueueNDRangeKernel, p->queue, p->kernels[name], 1, NULL, &total, &group, 0,
             NULL, p->settings.profile ? &event : NULL) &&
        event) {
        RESERVE(p->timed, p->timed_capacity, p->timed_count + 1);
        p->timed[p->timed_count++] = (timed_launch){event, name};
    }
    p->tally.launches++;
}

void queue_kernel(pipeline *p, kernel_name name, int items, long step, long gravity_step) {
    union {
        cl_float floats[4];
        cl_double doubles[4];
    } gravity;
    put_row(p, &gravity, 0, scene_gravity(p->scene, gravity_step), (double)step * p->scene->dt);
    p->now.step = (unsigned)step;
    p->now.started = step > 0;
    if (CALL(p, clSetKernelArg, p->kernels[name], ARGUMENT_NOW, sizeof p->now, &p->now) &&
        CALL(p, clSetKernelArg, p->kernels[name], ARGUMENT_GRAVITY, rows_size(p, 1), &gravity)) {
        enqueue(p, name, items);
    }
    p->now.gate ^= 1;
}

void queue_sort(pipeline *p) {
    cl_kernel sort = p->kernels[KERNEL_SORT];
    cl_uint count = (cl_uint)p->now.padded;
    (void)CALL(p, clSetKernelArg, sort, 0, sizeof(cl_mem), &p->buffers[KEYS]);
    (void)CALL(p, clSetKernelArg, sort, 1, sizeof count, &count);
    for (cl_uint run = 2; run <= count; run *= 2) {
        // The last launch of a merge may repeat a stage, which then changes nothing.
        for (cl_uint least = run; least > 1;) {
            least = least > 8 ? least / 8 : 1;
            if (CALL(p, clSetKernelArg, sort, 2, sizeof run, &run) &&
                CALL(p, clSetKernelArg, sort, 3, sizeof least, &least)) {
                enqueue(p, KERNEL_SORT, p->now.padded / 8);
            }
        }
    }
}

bool queue_wait(pipeline *p, failure *error) {
    (void)CALL(p, clEnqueueReadBuffer, p->queue, p->buffers[STATUS], CL_TRUE, 0, sizeof p->status,
               p->status, 0, NULL, NULL);
    p->tally.waits++;
    collect_times(p);
    return queue_check(p, error);
}

void queue_write_status(pipeline *p) {
    (void)CALL(p, clEnqueueWriteBuffer, p->queue, p->buffers[STATUS], CL_TRUE, 0, sizeof p->status,
               p->status, 0, NULL, NULL);
}
