// Only whole numbers are printed, which keeps the file small and free of the locale.
#include "sim/scene/picture/picture.h"

#include "kernels/core/memory.h"
#include "kernels/shapes/clump.h"
#include "sim/scene/kinds.h"
#include "sim/scene/picture/view.h"
#include "support/files.h"
#include "support/hash.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

enum {
    MOST_BYTES = 290000,
    MOST_SOLIDS = 20000,
    MOST_TRIANGLES = 300000,
    FEWEST_MESHES = 20,
    MOST_WALL_CORNERS = 4000,
    CAPTION_HEIGHT = 60,
    SHADES = 14,
    COLOURS = 5, // the last is for fixed bodies
};

typedef enum { TRIANGLES, HULLS, OUTLINES } detail;

typedef struct {
    view view;
    FILE *out;
    vec3 *corners; // room for those of any hull that is drawn
    int corner_capacity;
    bool outlines; // each grain is one shaded outline instead of its faces
    int wall_corners;
} drawing;

static void write_shade(FILE *out, int colour, int shade) {
    static const int palette[COLOURS][3] = {
        {240, 196, 128}, {228, 164, 104}, {244, 220, 170}, {206, 140, 100}, {176, 190, 206}};
    double light = 0.36 + 0.68 * shade / (SHADES - 1);
    const int *rgb = palette[colour];
    fprintf(out, "#%02x%02x%02x", (int)(light * rgb[0]), (int)(light * rgb[1]),
            (int)(light * rgb[2]));
}

// Faces are stroked in their own colour, or the background would show between them.
static void write_styles(FILE *out) {
    fputs("<style>.dem path{stroke-width:1;stroke-linejoin:round}"
          ".dem .w{fill:#5b7da3;fill-opacity:.05;stroke:#46658a;stroke-opacity:.4;stroke-width:1.5}"
          ".dem text{font:26px sans-serif;fill:#444}",
          out);
    for (int colour = 0; colour < COLOURS; colour++) {
        fprintf(out, "\n.dem .%c{fill:url(#dem-%d);stroke:#4a3422}", 'a' + colour, colour);
        for (int shade = 0; shade < SHADES; shade++) {
            fprintf(out, ".dem .%c%x{fill:", 'a' + colour, (unsigned)shade);
            write_shade(out, colour, shade);
            fputs(";stroke:", out);
            write_shade(out, colour, shade);
            fputc('}', out);
        }
    }
    fputs("</style>\n", out);
    for (int colour = 0; colour < COLOURS; colour++) {
        fprintf(out, "<linearGradient id=\"dem-%d\" x2=\".7\" y2=\"1\"><stop stop-color=\"",
                colour);
        write_shade(out, colour, SHADES - 1);
        fputs("\"/><stop offset=\"1\" stop-color=\"", out);
        write_shade(out, colour, 4);
        fputs("\"/></linearGradient>\n", out);
    }
}

static long whole(double coordinate) {
    return lround(greater(-1e9, lesser(coordinate, 1e9)));
}

static void write_polygon(FILE *out, const char *style, const vec3 *corners, int count) {
    long x = whole(corners[0].x);
    long y = whole(corners[0].y);
    fprintf(out, "<path class=\"%s\" d=\"m%ld %ld", style, x, y);
    for (int c = 1; c < count; c++) {
        long right = whole(corners[c].x) - x;
        long down = whole(corners[c].y) - y;
        if (right || down) {
            fprintf(out, "%s%ld%s%ld", right < 0 ? "" : " ", right, down < 0 ? "" : " ", down);
        }
        x += right;
        y += down;
    }
    fputs("z\"/>", out);
}

static char colour_of(const view *v, int id) {
    uint64_t scrambled = hash_word(HASH_START, (uint64_t)id);
    return (char)('a' + (v->scene->bodies[id].fixed ? COLOURS - 1 : scrambled % (COLOURS - 1)));
}

static void write_faces(const drawing *d, view_body body, const bool *visible) {
    const vec3 lamp = {-0.42, 0.66, 0.62};
    view_body *order = view_face_order(&d->view, body.id);
    for (int i = 0; i < view_face_count(&d->view, body.id); i++) {
        int f = order[i].id;
        vec3 normal;
        int count = visible[f] ? view_face(&d->view, body, f, d->corners, &normal) : 0;
        if (count > 0) {
            long shade = lround((SHADES - 1) * greater(0, 0.2 + 0.8 * vec3_dot(normal, lamp)));
            char style[] = {colour_of(&d->view, body.id), "0123456789abcdef"[shade], '\0'};
            write_polygon(d->out, style, d->corners, count);
        }
    }
    free(order);
}

static int by_z(const void *first, const void *second) {
    const vec3 *a = first;
    const vec3 *b = second;
    return (a->z > b->z) - (a->z < b->z);
}

// The outline is made of the edges between a face that is seen and one that is not.
static void write_outline(const drawing *d, view_body body) {
    const view *v = &d->view;
    const hull *h = view_hull(v, body.id);
    quat orientation = v->scene->bodies[body.id].orientation;
    vec3 eye = quat_unrotate(orientation, v->camera.z);
    vec3 centre = view_project(v, body.position);
    int count = 0;
    for (int e = 0; e < h->edge_count; e++) {
        hull_edge edge = h->edges[e];
        bool left_seen = vec3_dot(hull_normal(h, edge.left), eye) > 0;
        if (left_seen != (vec3_dot(hull_normal(h, edge.right), eye) > 0)) {
            vec3 arm = quat_rotate(orientation, hull_vertex(h, left_seen ? edge.tail : edge.head));
            vec3 p = view_project(v, vec3_add(body.position, arm));
            d->corners[count++] = (vec3){p.x, p.y, atan2(p.y - centre.y, p.x - centre.x)};
        }
    }
    qsort(d->corners, (size_t)count, sizeof *d->corners, by_z);
    write_polygon(d->out, (char[]){colour_of(v, body.id), '\0'}, d->corners, count);
}

// The centre is in the drawing.
static void write_circle(const drawing *d, int id, vec3 centre, double radius) {
    fprintf(d->out, "<circle class=\"%c\" cx=\"%ld\" cy=\"%ld\" r=\"%ld\"/>",
            colour_of(&d->view, id), whole(centre.x), whole(centre.y),
            whole(radius * d->view.scale));
}

// From far to near.
static void write_clump(const drawing *d, view_body body, const clump *c) {
    quat orientation = d->view.scene->bodies[body.id].orientation;
    clump_sphere *seen = allocate((size_t)c->count, sizeof *seen);
    for (int i = 0; i < c->count; i++) {
        vec3 centre = vec3_add(body.position, quat_rotate(orientation, c->spheres[i].centre));
        seen[i] = (clump_sphere){view_project(&d->view, centre), c->spheres[i].radius};
    }
    qsort(seen, (size_t)c->count, sizeof *seen, by_z);
    for (int i = 0; i < c->count; i++) {
        write_circle(d, body.id, seen[i].centre, seen[i].radius);
    }
    free(seen);
}

static void write_solids(const drawing *d) {
    const view *v = &d->view;
    bool *visible = view_visible_faces(v, d->corners);
    const bool *own = visible;
    for (int i = 0; i < v->shown; i++) {
        int faces = view_face_count(v, v->solids[i].id);
        if (memchr(own, true, (size_t)faces)) {
            const shape *form = view_shape(v, v->solids[i].id);
            if (form->kind == SHAPE_SPHERE) {
                write_circle(d, v->solids[i].id, view_project(v, v->solids[i].position),
                             form->radius);
            } else if (form->kind == SHAPE_CLUMP) {
                write_clump(d, v->solids[i], clump_of(form));
            } else if (d->outlines || scene_kind_of(form->kind)->smooth ||
                       form->kind == SHAPE_POLYGON) {
                write_outline(d, v->solids[i]);
            } else {
                write_faces(d, v->solids[i], own);
            }
            fputc('\n', d->out);
        }
        own += faces;
    }
    free(visible);
}

// Among polygons a plane is a line, which ends where it passes behind another.
static void trim_line(const scene *s, const scene_body *own, vec3 ends[2]) {
    for (const scene_body *other = s->bodies; other < s->bodies + s->body_count; other++) {
        for (int k = 0; k < 2 && other != own && s->shapes[other->shape]->kind == SHAPE_PLANE;
             k++) {
            double behind =
                -quat_unrotate(other->orientation, vec3_sub(ends[k], other->position)).z;
            double before =
                quat_unrotate(other->orientation, vec3_sub(ends[1 - k], other->position)).z;
            if (behind > 0) {
                double share = before > 0 ? behind / (behind + before) : 1;
                ends[k] = vec3_add_scaled(ends[k], share, vec3_sub(ends[1 - k], ends[k]));
            }
        }
    }
}

// The part of a plane that lies beside the grains.
static void write_plane(const drawing *d, const scene_body *plane) {
    vec3 low = {INFINITY, INFINITY, 0};
    vec3 high = {-INFINITY, -INFINITY, 0};
    for (int c = 0; c < 8; c++) {
        vec3 p = quat_unrotate(plane->orientation,
                               vec3_sub(view_box_corner(&d->view, c), plane->position));
        low = (vec3){lesser(low.x, p.x), lesser(low.y, p.y), 0};
        high = (vec3){greater(high.x, p.x), greater(high.y, p.y), 0};
    }
    vec3 patch[4] = {low, {high.x, low.y, 0}, high, {low.x, high.y, 0}};
    for (int c = 0; c < 4; c++) {
        patch[c] = vec3_add(plane->position, quat_rotate(plane->orientation, patch[c]));
    }
    if (d->view.scene->kind == SHAPE_POLYGON) {
        vec3 normal = quat_rotate(plane->orientation, (vec3){0, 0, 1});
        vec3 along = {normal.y, -normal.x, 0};
        vec3 middle = vec3_scale(0.5, vec3_add(patch[0], patch[2]));
        double reach = vec3_length(vec3_sub(d->view.high, d->view.low)) / 2;
        patch[0] = vec3_add_scaled(middle, -reach, along);
        patch[1] = vec3_add_scaled(middle, reach, along);
        trim_line(d->view.scene, plane, patch);
        patch[2] = patch[3] = patch[1];
    }
    for (int c = 0; c < 4; c++) {
        patch[c] = view_project(&d->view, patch[c]);
    }
    write_polygon(d->out, "w", patch, 4);
}

// Those in front of the grains, or else those behind them.
static void write_walls(drawing *d, bool in_front) {
    const view *v = &d->view;
    vec3 centre = vec3_scale(0.5, vec3_add(v->low, v->high));
    for (int id = 0; id < v->scene->body_count; id++) {
        const scene_body *wall = &v->scene->bodies[id];
        const shape *form = view_shape(v, id);
        bool plane = form->kind == SHAPE_PLANE;
        vec3 outward = plane ? quat_rotate(wall->orientation, (vec3){0, 0, -1})
                             : vec3_sub(wall->position, centre);
        if (!view_is_wall(v, id) || (vec3_dot(outward, v->camera.z) >= 0) != in_front) {
            continue;
        }
        const mesh *m = view_mesh(v, id);
        d->wall_corners += plane ? 4 : m ? m->triangle_count : view_hull(v, id)->edge_count;
        if (plane && d->wall_corners <= MOST_WALL_CORNERS) {
            write_plane(d, wall);
        }
        for (int f = 0; d->wall_corners <= MOST_WALL_CORNERS && f < view_face_count(v, id); f++) {
            vec3 normal;
            int count = view_face(v, (view_body){id, wall->position, 0}, f, d->corners, &normal);
            if (count > 0) {
                write_polygon(d->out, "w", d->corners, count);
            }
        }
    }
}

static void write_scale_bar(const drawing *d) {
    static const char *const units[] = {"nm", "&#181;m", "mm", "m", "km"};
    double longest = 300 / d->view.scale;
    int power = (int)floor(log10(longest));
    if (power < -9 || power > 5) {
        return;
    }
    double leading = longest / pow(10, power);
    int digit = leading >= 5 ? 5 : leading >= 2 ? 2 : 1;
    long length = whole(digit * pow(10, power) * d->view.scale);
    int right = VIEW_WIDTH - 30;
    int base = VIEW_HEIGHT + 34;
    fprintf(d->out, "<path d=\"M%d %dh-%ldv-5h%ldz\" fill=\"#444\"/>", right, base - 6, length,
            length);
    fprintf(d->out, "<text x=\"%ld\" y=\"%d\" text-anchor=\"end\">%ld %s</text>\n",
            right - length - 14, base, digit * whole(pow(10, (power + 9) % 3)),
            units[(power + 9) / 3]);
}

static bool shows_a_mesh_as_hull(const view *v) {
    for (int id = 0; id < v->scene->body_count; id++) {
        if (view_shape(v, id)->kind == SHAPE_MESH && !view_mesh(v, id)) {
            return true;
        }
    }
    return false;
}

static void write_caption(const drawing *d) {
    const view *v = &d->view;
    const scene *s = v->scene;
    fprintf(d->out, "<text x=\"30\" y=\"%d\">", VIEW_HEIGHT + 34);
    if (v->shown < v->solid_count) {
        fprintf(d->out, "A part: the middle %d of ", v->shown);
    }
    fprintf(d->out, "%d %s", s->body_count, s->body_count == 1 ? "body" : "bodies");
    const char *before = ", periodic in ";
    for (int axis = 0; axis < 3; axis++) {
        if (s->periodic[axis]) {
            fprintf(d->out, "%s%c", before, 'x' + axis);
            before = ", ";
        }
    }
    fprintf(d->out, "%s%s</text>\n", shows_a_mesh_as_hull(v) ? "; meshes as convex hulls" : "",
            d->wall_corners > MOST_WALL_CORNERS ? "; some walls are left out" : "");
    write_scale_bar(d);
}

static void make_room_for_corners(drawing *d, int id) {
    int most = view_mesh(&d->view, id) ? 3 : view_hull(&d->view, id)->edge_count;
    RESERVE(d->corners, d->corner_capacity, most);
}

static char *draw(drawing *d, size_t *size) {
    for (int i = 0; i < d->view.shown; i++) {
        make_room_for_corners(d, d->view.solids[i].id);
    }
    for (int id = 0; id < d->view.scene->body_count; id++) {
        if (view_is_wall(&d->view, id)) {
            make_room_for_corners(d, id);
        }
    }
    char *text = NULL;
    d->out = allocated(open_memstream(&text, size));
    d->wall_corners = 0;
    int height = VIEW_HEIGHT + CAPTION_HEIGHT;
    fprintf(d->out,
            "<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"dem\" width=\"%d\" height=\"%d\" "
            "viewBox=\"0 0 %d %d\">\n<rect width=\"100%%\" height=\"100%%\" fill=\"#fff\"/>\n",
            VIEW_WIDTH / 2, height / 2, VIEW_WIDTH, height);
    write_styles(d->out);
    write_walls(d, false);
    write_solids(d);
    write_walls(d, true);
    write_caption(d);
    fputs("</svg>\n", d->out);
    fclose(d->out);
    return allocated(text);
}

static bool has_few_enough_triangles(const view *v) {
    long triangles = 0;
    for (int i = 0; i < v->shown; i++) {
        const shape *form = view_shape(v, v->solids[i].id);
        triangles += form->kind == SHAPE_MESH ? mesh_of(form)->triangle_count : 0;
    }
    return triangles > 0 && triangles <= MOST_TRIANGLES;
}

// Gives up detail first, and then grains, until the picture is small and legible. Meshes keep their
// dents as long as a fair number of them can be shown so.
static char *draw_to_fit(drawing *d, detail least, int fewest, size_t *size) {
    view *v = &d->view;
    v->shown = v->solid_count;
    for (int count = MOST_SOLIDS; count >= fewest; count = v->shown * 3 / 4) {
        view_frame(v, count);
        if (v->shown > 1 && v->mean_radius > 0 && v->mean_radius * v->scale < 5) {
            continue;
        }
        for (detail level = has_few_enough_triangles(v) ? TRIANGLES : HULLS; level <= least;
             level++) {
            v->hulls_only = level >= HULLS;
            d->outlines = level == OUTLINES;
            char *text = draw(d, size);
            if (*size <= MOST_BYTES || (d->outlines && v->shown <= 1)) {
                return text;
            }
            free(text);
        }
    }
    return NULL;
}

bool scene_write_picture(const scene *s, FILE *out, failure *error) {
    drawing d = {.view = view_of(s)};
    size_t size = 0;
    char *text = s->kind == SHAPE_MESH ? draw_to_fit(&d, TRIANGLES, FEWEST_MESHES, &size) : NULL;
    text = allocated(text ? text : draw_to_fit(&d, OUTLINES, 0, &size));
    bool written = fwrite(text, 1, size, out) == size && fflush(out) == 0;
    if (!written) {
        fail(error, "cannot write the picture: %s", strerror(errno));
    }
    free(text);
    free(d.corners);
    view_free(&d.view);
    return written;
}
