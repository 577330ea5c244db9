#include "sim/pairs/skin.h"

#include "kernels/core/vec.h"

// Of a rebuild, for each pair.
static const double PAIR_COST = 45;

// In radii. The candidates go up from the least by a constant factor.
static const double THINNEST = 0.03;
static const double THICKEST = 4;
static const double FACTOR = 1.125;

skin_evidence dense_bed(const skin_costs *costs, double stride) {
    return (skin_evidence){stride, (double)costs->dimensions * costs->bodies, 0};
}

// The pairs grow with the volume within a grain's reach, and a list lasts until the fastest body
// has crossed half the skin.
static double cost_of_a_step(const skin_costs *costs, skin_evidence seen, double skin) {
    double growth = (2 * costs->radius + skin) / (2 * costs->radius + seen.skin);
    double pairs = seen.pairs * growth * growth * (costs->dimensions == 3 ? growth : 1);
    double rebuilds = lesser(1, 2 * seen.stride / skin);
    return pairs * costs->idle_cost +
           rebuilds * (costs->bodies * costs->body_cost + pairs * PAIR_COST);
}

double best_skin(const skin_costs *costs, skin_evidence seen) {
    double most = lesser(costs->most, THICKEST * costs->radius);
    double best = lesser(THINNEST * costs->radius, most);
    double least_cost = cost_of_a_step(costs, seen, best);
    // NOLINTNEXTLINE(*-flp30-c, clang-analyzer-security.FloatLoopCounter): any count would do
    for (double skin = best * FACTOR; skin > 0 && skin <= most; skin *= FACTOR) {
        double cost = cost_of_a_step(costs, seen, skin);
        best = cost < least_cost ? skin : best;
        least_cost = lesser(cost, least_cost);
    }
    return best;
}
