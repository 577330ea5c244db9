// The only file that calls Qhull.
#include "kernels/shapes/faces.h"

#include "kernels/core/memory.h"

#include <libqhull_r/qhull_ra.h>

static void collect_faces(qhT *qh, face_list *faces) {
    // No polyhedron has more than three edges for each vertex.
    faces->start = allocate((size_t)qh->num_facets + 1, sizeof *faces->start);
    int capacity = 6 * qh->num_vertices;
    faces->corner = allocate((size_t)capacity, sizeof *faces->corner);
    int corners = 0;
    for (facetT *facet = qh->facet_list; facet && facet->next; facet = facet->next) {
        setT *ring = qh_facet3vertex(qh, facet);
        int size = qh_setsize(qh, ring);
        RESERVE(faces->corner, capacity, corners + size);
        // Qhull lists them clockwise from outside.
        for (int i = size - 1; i >= 0; i--) {
            faces->corner[corners++] = qh_pointid(qh, SETelemt_(ring, i, vertexT)->point);
        }
        qh_settempfree(qh, &ring);
        faces->start[++faces->count] = corners;
    }
}

// A point that only two faces share lies along an edge, and is no corner.
static void drop_points_along_edges(face_list *faces, int point_count) {
    int32_t *degree = allocate((size_t)point_count, sizeof *degree);
    for (int c = 0; c < faces->start[faces->count]; c++) {
        degree[faces->corner[c]]++;
    }
    int kept = 0;
    int c = 0;
    for (int f = 0; f < faces->count; f++) {
        for (; c < faces->start[f + 1]; c++) {
            if (degree[faces->corner[c]] > 2) {
                faces->corner[kept++] = faces->corner[c];
            }
        }
        faces->start[f + 1] = kept;
    }
    free(degree);
}

// Qhull reports an error by jumping back here.
static bool collect_guarded(qhT *qh, face_list *faces) {
    if (setjmp(qh->errexit)) {
        qh->NOerrexit = True;
        return false;
    }
    qh->NOerrexit = False;
    collect_faces(qh, faces);
    qh->NOerrexit = True;
    return true;
}

bool faces_of_points(const vec3 *points, int count, double tolerance, face_list *faces) {
    *faces = (face_list){0};
    // A stream with no functions discards Qhull's messages.
    FILE *silence = fopencookie(NULL, "w", (cookie_io_functions_t){0});
    if (!silence) {
        out_of_memory(BUFSIZ);
    }
    coordT *coordinates = allocate((size_t)count, sizeof *points);
    memcpy(coordinates, points, (size_t)count * sizeof *points);
    // Written without a decimal point, which would depend on the locale.
    char command[64];
    snprintf(command, sizeof command, "qhull Pp Qs C-%.0fe-18", tolerance * 1e18);

    qhT state;
    qh_zero(&state, silence);
    bool found = qh_new_qhull(&state, 3, count, coordinates, False, command, NULL, silence) == 0 &&
                 collect_guarded(&state, faces);
    int pieces_left = 0;
    int bytes_left = 0;
    qh_freeqhull(&state, !qh_ALL);
    qh_memfreeshort(&state, &pieces_left, &bytes_left);
    fclose(silence);
    free(coordinates);
    if (found) {
        drop_points_along_edges(faces, count);
    }
    return found;
}

void faces_free(face_list *faces) {
    free(faces->start);
    free(faces->corner);
}
