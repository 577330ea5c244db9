// Bodies as one file of VTK's XML PolyData.
#pragma once

#include "sim/body_store.h"
#include "sim/pairs/planes.h"

typedef struct {
    const scene *scene;
    const body_store *store;
    double time;
    box plane_extent; // planes are drawn within it
} vtk_frame;

// Writes the fixed bodies, or else the moving ones, in the order of their ids.
bool vtk_write(const char *path, const vtk_frame *frame, bool fixed, failure *error);
