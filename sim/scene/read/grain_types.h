// What a scene says about the grains of a packing: about all of them, and under `types` about some.
// Whatever it states holds, and the rest comes from the file.
#pragma once

#include "sim/scene/read/packing.h"
#include "sim/scene/read/packing_bodies.h"

enum { MATERIAL_CONSTANTS = GRAIN_RESTITUTION - GRAIN_DENSITY + 1 };

typedef struct {
    double type;
    vec3 semi_axes; // 0 to take the file's
    int32_t material;
    bool stated[MATERIAL_CONSTANTS]; // from GRAIN_DENSITY on
    bool fixed;
} grain_type;

typedef struct {
    grain_type *items; // the first is for grains of no listed type; the caller frees them
    int count;
} grain_types;

bool grain_types_read(builder *d, const node *body, const scene_body *whole,
                      const packed_kind *kind, grain_types *types);

const grain_type *grain_type_of(const grain_types *types, double type);

typedef struct {
    material material;
    const char *overruled; // the name of a constant that the file gives otherwise, or NULL
    const char *invalid;   // the name of one that the file gives out of range, or NULL
} grain_material;

grain_material grain_material_of(const scene *s, const grain_type *type, const packing *p,
                                 int grain);
