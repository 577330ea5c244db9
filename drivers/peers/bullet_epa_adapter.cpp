#include "drivers/peers/bullet_epa_adapter.h"

#include <BulletCollision/CollisionShapes/btConvexInternalShape.h>
#include <BulletCollision/NarrowPhaseCollision/btGjkEpa2.h>

#include <initializer_list>

namespace {

// A hull without a margin, which would round its corners and make near misses touch.
class sharp_hull final : public btConvexInternalShape {
  public:
    sharp_hull(const bullet_convex_pair &pair, const void *hull) : pair(pair), hull(hull) {
        m_shapeType = CUSTOM_CONVEX_SHAPE_TYPE;
        m_collisionMargin = 0;
    }

    btVector3 localGetSupportingVertexWithoutMargin(const btVector3 &direction) const override {
        btVector3 vertex(0, 0, 0);
        pair.support(hull, direction, vertex);
        vertex *= pair.scale;
        last_direction = direction;
        last_reach = direction.dot(vertex);
        return vertex;
    }

    void batchedUnitVectorGetSupportingVertexWithoutMargin(const btVector3 *directions,
                                                           btVector3 *vertices,
                                                           int count) const override {
        for (int i = 0; i < count; i++) {
            vertices[i] = localGetSupportingVertexWithoutMargin(directions[i]);
        }
    }

    // Bullet demands this of every shape, but only its dynamics call it.
    void calculateLocalInertia(btScalar /*mass*/, btVector3 &inertia) const override {
        inertia.setZero();
    }

    const char *getName() const override {
        return "sharp hull";
    }

    mutable btVector3 last_direction{0, 0, 0};
    mutable btScalar last_reach = 0;

  private:
    const bullet_convex_pair &pair;
    const void *hull;
};

// Now and then Bullet's GJK meets a vertex again, stops, and calls the pair apart.
// Bullet's own remedy is a second GJK for every pair that is apart, and then other first guesses.
// It is cheaper to see whether the last direction really does separate the two.
bool solve(const sharp_hull &a, const sharp_hull &b, const btTransform &b_frame,
           btGjkEpaSolver2::sResults &result) {
    const btVector3 &offset = b_frame.getOrigin();
    const bool use_margins = false;
    for (const btVector3 &guess : {offset, -offset, btVector3(1, 0, 0), btVector3(0, 1, 0)}) {
        if (btGjkEpaSolver2::Penetration(&a, btTransform::getIdentity(), &b, b_frame, guess, result,
                                         use_margins)) {
            return true;
        }
        if (a.last_reach + b.last_reach <= a.last_direction.dot(offset)) {
            return false;
        }
    }
    return false;
}

} // namespace

// The solver is called directly. btGjkPairDetector would first run a GJK of its own for the
// distance, which a DEM code has no use for.
bool bullet_penetrate(const bullet_convex_pair *pair, bullet_penetration *found) {
    const sharp_hull a(*pair, pair->a);
    const sharp_hull b(*pair, pair->b);
    const double *r = pair->rotation;
    const btVector3 offset(pair->offset[0], pair->offset[1], pair->offset[2]);
    const btTransform b_frame(btMatrix3x3(r[0], r[1], r[2], r[3], r[4], r[5], r[6], r[7], r[8]),
                              offset);

    btGjkEpaSolver2::sResults result;
    if (!solve(a, b, b_frame, result)) {
        return false;
    }
    found->depth = -result.distance;
    for (int axis = 0; axis < 3; axis++) {
        found->point[axis] = (result.witnesses[0][axis] + result.witnesses[1][axis]) / 2;
        found->normal[axis] = -result.normal[axis];
    }
    return true;
}
