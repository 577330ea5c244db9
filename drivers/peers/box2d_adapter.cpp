#include "drivers/peers/box2d_adapter.h"

#include <box2d/b2_collision.h>
#include <box2d/b2_polygon_shape.h>
#include <new>
#include <vector>

static_assert(BOX2D_MOST_CORNERS <= b2_maxPolygonVertices);

struct box2d_shapes {
    std::vector<b2PolygonShape> items;
};

box2d_shapes *box2d_shapes_create(int count) {
    try {
        return new box2d_shapes{std::vector<b2PolygonShape>(static_cast<size_t>(count))};
    } catch (const std::bad_alloc &) {
        return nullptr;
    }
}

void box2d_shapes_destroy(box2d_shapes *shapes) {
    delete shapes;
}

// Not through Set(), which would weld close corners. Box2D's skin would make near misses touch.
void box2d_shapes_set(box2d_shapes *shapes, int index, const float *corners, const float *normals,
                      int count) {
    b2PolygonShape &shape = shapes->items[static_cast<size_t>(index)];
    shape.m_radius = 0;
    shape.m_count = count;
    for (int i = 0; i < count; i++, corners += 2, normals += 2) {
        shape.m_vertices[i].Set(corners[0], corners[1]);
        shape.m_normals[i].Set(normals[0], normals[1]);
    }
}

static b2Transform transform_of(const float turn[2], b2Vec2 position) {
    b2Rot rotation;
    rotation.c = turn[0];
    rotation.s = turn[1];
    return {position, rotation};
}

bool box2d_collide(const box2d_shapes *shapes, const box2d_pair *pair, box2d_penetration *found) {
    const b2Transform a = transform_of(pair->turn_a, {0, 0});
    const b2Transform b = transform_of(pair->turn_b, {pair->offset[0], pair->offset[1]});
    b2Manifold manifold;
    b2CollidePolygons(&manifold, &shapes->items[static_cast<size_t>(pair->a)], a,
                      &shapes->items[static_cast<size_t>(pair->b)], b);
    if (manifold.pointCount == 0) {
        return false;
    }
    b2WorldManifold world;
    world.Initialize(&manifold, a, 0, b, 0);
    const int deeper = manifold.pointCount > 1 && world.separations[1] < world.separations[0];
    *found = {-world.separations[deeper],
              {world.points[deeper].x, world.points[deeper].y},
              {world.normal.x, world.normal.y}};
    return true;
}
