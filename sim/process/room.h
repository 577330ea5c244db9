// Where in a region a new grain would overlap nothing. Grains count as their bounding spheres, and
// walls as their surfaces.
#pragma once

#include "sim/scene.h"

typedef struct room room;

// For grains of this bounding radius among these bodies, which must outlive it. `expected` is the
// number of grains that are to be placed.
room *room_create(const scene *s, const scene_body *bodies, int count, const region *where,
                  double radius, int expected);

// Whether a grain there lies wholly within the region, and touches nothing.
bool room_is_free(const room *r, vec3 centre);

void room_take(room *r, vec3 centre);
void room_free(room *r);
