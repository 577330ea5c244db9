#include "drivers/peers/bullet_broadphase_adapter.h"

#include <BulletCollision/BroadphaseCollision/btAxisSweep3.h>
#include <BulletCollision/BroadphaseCollision/btDbvtBroadphase.h>

#include <algorithm>
#include <cstring>
#include <numeric>
#include <vector>

// What the two have in common: the boxes' numbers, an origin among them, and the pair cache.
struct bullet_broadphase {
    explicit bullet_broadphase(bullet_boxes boxes)
        : count(boxes.count), moving(boxes.moving),
          numbers(boxes.count), origin{boxes.ends[0], boxes.ends[1], boxes.ends[2]} {
        std::iota(numbers.begin(), numbers.end(), 0);
    }
    virtual ~bullet_broadphase() = default;
    virtual void move(const double *ends) = 0;

    btVector3 corner(const double *at) const {
        return {btScalar(at[0] - origin[0]), btScalar(at[1] - origin[1]),
                btScalar(at[2] - origin[2])};
    }
    btVector3 low(const double *ends, int i) const {
        return corner(ends + 6 * size_t(i));
    }
    btVector3 high(const double *ends, int i) const {
        return corner(ends + 6 * size_t(i) + 3);
    }
    int group(int i) const {
        return i < moving ? btBroadphaseProxy::DefaultFilter : btBroadphaseProxy::StaticFilter;
    }
    int mask(int i) const {
        return i < moving ? btBroadphaseProxy::AllFilter : btBroadphaseProxy::DefaultFilter;
    }

    const int count, moving;
    std::vector<int32_t> numbers; // each proxy's client object is one of these
    const double origin[3];
    btHashedOverlappingPairCache cache;
};

namespace {

class dynamic_tree final : public bullet_broadphase {
  public:
    dynamic_tree(bullet_boxes boxes, bullet_tree_settings settings)
        : bullet_broadphase(boxes), tree(&cache),
          margin(btScalar(settings.margin * mean_width(boxes.ends))) {
        // The leaves get their margin now. Bullet would add it at their first move, by inserting
        // every one of them again in a step that is timed.
        const btVector3 around(margin, margin, margin);
        tree.m_deferedcollide = true;
        for (int i = 0; i < count; i++) {
            proxies.push_back(tree.createProxy(low(boxes.ends, i) - around,
                                               high(boxes.ends, i) + around, BOX_SHAPE_PROXYTYPE,
                                               &numbers[i], group(i), mask(i), nullptr));
        }
        tree.optimize();
        tree.calculateOverlappingPairs(nullptr);
        tree.m_deferedcollide = settings.deferred;
        tree.m_prediction = btScalar(settings.prediction);
        tree.m_cupdates = settings.cleanup;
    }

    // destroyProxy would search all the pairs once for each proxy.
    ~dynamic_tree() override {
        for (btBroadphaseProxy *proxy : proxies) {
            btAlignedFree(proxy);
        }
    }

    void move(const double *ends) override {
        gDbvtMargin = margin;
        for (int i = 0; i < count; i++) {
            tree.setAabb(proxies[i], low(ends, i), high(ends, i), nullptr);
        }
        tree.calculateOverlappingPairs(nullptr);
    }

  private:
    double mean_width(const double *ends) const {
        double sum = 0;
        for (int i = 0; i < moving; i++) {
            sum += (high(ends, i) - low(ends, i)).dot(btVector3(1, 1, 1));
        }
        return sum / (3.0 * std::max(moving, 1));
    }

    btDbvtBroadphase tree;
    const btScalar margin;
    std::vector<btBroadphaseProxy *> proxies;
};

// bt32BitAxisSweep3, without the tree that it keeps for ray casts, and with a way to load all the
// boxes at once. Bullet inserts each with an insertion sort, which is quadratic in their number.
class loadable_sweep final : public btAxisSweep3Internal<unsigned> {
  public:
    loadable_sweep(const btVector3 &low, const btVector3 &high, int count,
                   btOverlappingPairCache *cache)
        : btAxisSweep3Internal(low, high, 0xfffffffe, 0x7fffffff, count, cache, true) {
    }

    // Box i gets the handle i + 1; handle 0 owns the sentinels at the ends of each axis.
    void load(bullet_broadphase &owner, const double *ends) {
        for (int i = 0; i < owner.count; i++) {
            const unsigned id = allocHandle();
            Handle *handle = getHandle(id);
            handle->m_uniqueId = int(id);
            handle->m_clientObject = &owner.numbers[i];
            handle->m_collisionFilterGroup = owner.group(i);
            handle->m_collisionFilterMask = owner.mask(i);
            unsigned low[3];
            unsigned high[3];
            quantize(low, owner.low(ends, i), 0);
            quantize(high, owner.high(ends, i), 1);
            for (int axis = 0; axis < 3; axis++) {
                m_pEdges[axis][2 * id - 1] = {low[axis], id};
                m_pEdges[axis][2 * id] = {high[axis], id};
            }
        }
        for (int axis = 0; axis < 3; axis++) {
            sort_axis(axis);
        }
        add_first_pairs();
    }

  private:
    void sort_axis(int axis) {
        Edge *edges = m_pEdges[axis];
        const unsigned last = 2 * m_numHandles + 1;
        std::sort(edges + 1, edges + last, [](Edge a, Edge b) { return a.m_pos < b.m_pos; });
        edges[last] = {m_handleSentinel, 0};
        for (unsigned rank = 1; rank <= last; rank++) {
            Handle *handle = getHandle(edges[rank].m_handle);
            (edges[rank].IsMax() ? handle->m_maxEdges : handle->m_minEdges)[axis] = rank;
        }
    }

    // To the sweep, two boxes overlap if the ranks of their ends do.
    void add_first_pairs() {
        struct collector : btDbvt::ICollide {
            loadable_sweep *sweep = nullptr;
            void Process(const btDbvtNode *a, const btDbvtNode *b) override {
                auto *first = static_cast<Handle *>(a->data);
                auto *second = static_cast<Handle *>(b->data);
                if (sweep->testAabbOverlap(first, second)) {
                    sweep->m_pairCache->addOverlappingPair(first, second);
                }
            }
        } collect;
        collect.sweep = this;
        const auto point = [](const unsigned *rank) {
            return btVector3(btScalar(rank[0]), btScalar(rank[1]), btScalar(rank[2]));
        };
        btDbvt ranks;
        for (unsigned id = 1; id <= m_numHandles; id++) {
            Handle *handle = getHandle(id);
            ranks.insert(btDbvtVolume::FromMM(point(handle->m_minEdges), point(handle->m_maxEdges)),
                         handle);
        }
        ranks.collideTT(ranks.m_root, ranks.m_root, collect);
    }
};

class axis_sweep final : public bullet_broadphase {
  public:
    explicit axis_sweep(bullet_boxes boxes)
        : bullet_broadphase(boxes), world(world_corner(boxes.ends)),
          sweep(-world, world, count, &cache) {
        sweep.load(*this, boxes.ends);
    }

    void move(const double *ends) override {
        for (int i = 0; i < count; i++) {
            sweep.updateHandle(i + 1, low(ends, i), high(ends, i), nullptr);
        }
    }

  private:
    // There is room to spread. A box that leaves even this is clamped, and gains false pairs.
    btVector3 world_corner(const double *ends) const {
        btVector3 furthest(0, 0, 0);
        for (int i = 0; i < count; i++) {
            furthest.setMax(low(ends, i).absolute());
            furthest.setMax(high(ends, i).absolute());
        }
        const btScalar reach = furthest[furthest.maxAxis()];
        return btVector3(4, 4, 4) * (reach > 0 ? reach : 1);
    }

    const btVector3 world;
    loadable_sweep sweep;
};

int32_t number_of(const btBroadphaseProxy *proxy) {
    return *static_cast<const int32_t *>(proxy->m_clientObject);
}

} // namespace

bullet_broadphase *bullet_tree_create(bullet_boxes boxes, bullet_tree_settings settings) {
    return new dynamic_tree(boxes, settings);
}

bullet_broadphase *bullet_sweep_create(bullet_boxes boxes) {
    return new axis_sweep(boxes);
}

void bullet_broadphase_move(bullet_broadphase *broadphase, const double *ends) {
    broadphase->move(ends);
}

int bullet_broadphase_pair_count(bullet_broadphase *broadphase) {
    return broadphase->cache.getNumOverlappingPairs();
}

// A pair has a spare pointer, which is null when the pair is new. Keeping the two numbers there
// makes the copy one sweep through memory, with no visits to the proxies.
void bullet_broadphase_copy_pairs(bullet_broadphase *broadphase, int32_t *pairs) {
    btBroadphasePairArray &cached = broadphase->cache.getOverlappingPairArray();
    const int count = cached.size();
    for (int k = 0; k < count; k++) {
        btBroadphasePair &pair = cached[k];
        if (pair.m_internalInfo1 == nullptr) {
            const int32_t both[2] = {number_of(pair.m_pProxy0), number_of(pair.m_pProxy1)};
            static_assert(sizeof both == sizeof(void *), "two numbers must fill a pointer");
            std::memcpy(&pair.m_internalInfo1, both, sizeof both);
        }
        std::memcpy(pairs + 2 * size_t(k), &pair.m_internalInfo1, sizeof(void *));
    }
}

void bullet_broadphase_destroy(bullet_broadphase *broadphase) {
    delete broadphase;
}
