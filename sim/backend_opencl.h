// The back end of an OpenCL device. Its scenes must be tiled already.
#pragma once

#include "sim/backend.h"
#include "sim/opencl/pipeline.h"

typedef struct {
    backend base;
    const device *device;
    pipeline_settings settings;
} opencl_backend;

// The device must outlive it.
opencl_backend opencl_backend_of(const device *d, pipeline_settings settings);

// A run's pipeline, for the figures that only a device has.
pipeline *opencl_pipeline(void *run);
