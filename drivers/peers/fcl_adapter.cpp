#include "drivers/peers/fcl_adapter.h"

#include <fcl/geometry/bvh/BVH_model.h>
#include <fcl/narrowphase/distance_request.h>
#include <fcl/narrowphase/distance_result.h>
#include <memory>
#include <vector>

// The library holds this instance. Its own header would have every pair of shapes compiled here.
namespace fcl {
template <typename S>
S distance(const CollisionGeometry<S> *o1, const Transform3<S> &tf1, const CollisionGeometry<S> *o2,
           const Transform3<S> &tf2, const DistanceRequest<S> &request, DistanceResult<S> &result);
} // namespace fcl

struct fcl_model {
    std::unique_ptr<fcl::CollisionGeometryd> geometry;
};

namespace {

template <typename volume>
std::unique_ptr<fcl::CollisionGeometryd> build(const std::vector<fcl::Vector3d> &points,
                                               const std::vector<fcl::Triangle> &faces) {
    auto model = std::make_unique<fcl::BVHModel<volume>>();
    model->beginModel();
    model->addSubModel(points, faces);
    model->endModel();
    return model;
}

} // namespace

fcl_model *fcl_model_create(fcl_volume volume, const double *vertices, int vertex_count,
                            const int32_t *triangles, int triangle_count) {
    std::vector<fcl::Vector3d> points;
    std::vector<fcl::Triangle> faces;
    for (int v = 0; v < vertex_count; v++, vertices += 3) {
        points.emplace_back(vertices[0], vertices[1], vertices[2]);
    }
    for (int t = 0; t < triangle_count; t++, triangles += 3) {
        faces.emplace_back(triangles[0], triangles[1], triangles[2]);
    }
    if (volume == FCL_RSS) {
        return new fcl_model{build<fcl::RSSd>(points, faces)};
    }
    return new fcl_model{volume == FCL_OBBRSS ? build<fcl::OBBRSSd>(points, faces)
                                              : build<fcl::kIOSd>(points, faces)};
}

void fcl_model_destroy(fcl_model *model) {
    delete model;
}

double fcl_distance(const fcl_query *query, double on_a[3], double on_b[3]) {
    fcl::Transform3d b_in_a = fcl::Transform3d::Identity();
    b_in_a.linear() = Eigen::Matrix<double, 3, 3, Eigen::RowMajor>(query->rotation);
    b_in_a.translation() = fcl::Vector3d(query->offset);
    // The traversal prunes by the least distance so far, so that starts at the cutoff.
    fcl::DistanceResultd result(query->cutoff);
    result.nearest_points[0] = result.nearest_points[1] = fcl::Vector3d::Zero();
    fcl::distance<double>(query->a->geometry.get(), fcl::Transform3d::Identity(),
                          query->b->geometry.get(), b_in_a, fcl::DistanceRequestd(true), result);
    for (int k = 0; k < 3; k++) {
        on_a[k] = result.nearest_points[0][k];
        on_b[k] = result.nearest_points[1][k];
    }
    return result.min_distance;
}
