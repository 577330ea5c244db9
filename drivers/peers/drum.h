// Recognises a drum in a scene's fixed bodies, for peers that have smooth walls of their own.
#pragma once

#include "sim/scene.h"

// The cavity is x^2 + y^2 < radius^2 and 0 < z < length, in a frame whose z is the axis.
typedef struct {
    vec3 origin;
    mat3 axes;     // from the scene's axes to the drum's
    double radius; // of the circle with the area of the walls' polygon
    double length;
    double spin; // about z, positive
    const material *walls;
} drum;

// Whether the fixed bodies are two lids and a regular ring of walls that all turn about its axis.
bool drum_find(const scene *s, drum *found);
