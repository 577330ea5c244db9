// A broadphase in C++: it sorts the boxes along x, and tests each against those that begin before
// it ends.
#include "kernels/broadphase/broadphase.h"

#include <algorithm>
#include <numeric>
#include <vector>

namespace {

class sweep {
  public:
    // Every thread calls this in each step, inside a parallel region that is already open.
    void find_pairs(const broadphase_job &job, const worker &self) {
        if (self.thread == 0) {
            sort_boxes(job);
        }
        team_barrier(&self);

        OMP(for schedule(dynamic, 64) nowait)
        for (int k = 0; k < job.count; k++) {
            pair_with_later_boxes(job, k);
        }
    }

  private:
    std::vector<int> order; // it keeps its capacity, so a warm step allocates nothing

    void sort_boxes(const broadphase_job &job) {
        order.resize(job.count);
        std::iota(order.begin(), order.end(), 0);
        std::sort(order.begin(), order.end(),
                  [&](int i, int j) { return job.boxes[i].low[0] < job.boxes[j].low[0]; });
    }

    void pair_with_later_boxes(const broadphase_job &job, int k) const {
        int i = order[k];
        double end = job.boxes[i].high[0];
        for (int next = k + 1; next < job.count && job.boxes[order[next]].low[0] <= end; next++) {
            int j = order[next];
            if (std::min(i, j) < job.moving && boxes_overlap(&job.boxes[i], &job.boxes[j])) {
                box_pairs_add(job.found, i, j);
            }
        }
    }
};

// The callers are C, and cannot pass an exception on.
void *create(const option_list *, int) noexcept {
    return new sweep; // NOLINT(bugprone-unhandled-exception-at-new): it ends the driver
}

void find_pairs(void *state, const broadphase_job *job, const worker *self) noexcept {
    static_cast<sweep *>(state)->find_pairs(*job, *self);
}

void destroy(void *state) noexcept {
    delete static_cast<sweep *>(state);
}

} // namespace

// Without `extern "C"` a constant is private to its file. The members must be in their order.
extern "C" const broadphase_variant broadphase_std_sort = {
    .info = {.name = "std-sort", .description = "Sorts along x with std::sort, and sweeps"},
    .create = create,
    .find_pairs = find_pairs,
    .destroy = destroy,
};
