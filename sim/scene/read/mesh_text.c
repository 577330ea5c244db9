// Reads OBJ, OFF and STL text line by line.
#include "sim/scene/read/mesh_source.h"
#include "support/table.h"

#include <stdint.h>
#include <string.h>

typedef struct {
    table_reader table;
    mesh_faces *faces;
    double highest; // of the vertices that OBJ faces have named, which may come later
    int highest_line;
    failure *error;
} reader;

// False at the end of the file.
static bool split_next_line(table_reader *t) {
    for (char *line = table_next_line(t); line; line = table_next_line(t)) {
        line[strcspn(line, "#")] = '\0';
        table_split(t, line);
        if (t->cell_count > 0) {
            return true;
        }
    }
    return false;
}

static bool is_word(const reader *r, int cell, const char *word) {
    return cell < r->table.cell_count && strcmp(r->table.cells[cell], word) == 0;
}

static bool read_whole(reader *r, int cell, const char *what, double least, double most,
                       double *value) {
    return table_read_number(&r->table, cell, what, value, r->error) &&
           ((*value >= least && *value <= most && *value == floor(*value)) ||
            table_refuse(&r->table, r->error,
                         "%s: expected a whole number from %.0f to %.0f, but found %g", what, least,
                         most, *value));
}

static bool read_vertex(reader *r, int first_cell) {
    static const char *const names[] = {"x", "y", "z"};
    double at[3];
    for (int k = 0; k < 3; k++) {
        if (!table_read_number(&r->table, first_cell + k, names[k], &at[k], r->error)) {
            return false;
        }
    }
    mesh_faces_add_point(
        r->faces, (vec3){at[0], at[1], at[2]},
        (vec3){single_of_number(at[0]), single_of_number(at[1]), single_of_number(at[2])});
    return true;
}

static bool refuse_vertex(const reader *r, double vertex) {
    return table_refuse(&r->table, r->error, "a face names vertex %.0f, but they are 1 to %d",
                        vertex, r->faces->point_count);
}

// A corner may be "vertex/texture/normal", and counts from 1, or back from the last vertex so far.
static bool read_obj_face(reader *r) {
    table_reader *t = &r->table;
    for (int k = 1; k < t->cell_count; k++) {
        double vertex = 0;
        t->cells[k][strcspn(t->cells[k], "/")] = '\0';
        if (!read_whole(r, k, "a face's vertex", -INT32_MAX, INT32_MAX, &vertex)) {
            return false;
        }
        if (vertex == 0 || vertex < -r->faces->point_count) {
            return refuse_vertex(r, vertex);
        }
        if (vertex > r->highest) {
            r->highest = vertex;
            r->highest_line = t->line;
        }
        mesh_faces_add_corner(r->faces,
                              (int32_t)vertex + (vertex < 0 ? r->faces->point_count : -1));
    }
    mesh_faces_end_face(r->faces);
    return true;
}

// A vertex or a face may go on after a backslash. Any other line that ends so names a folder.
static void join_continued_lines(char *text) {
    for (char *at = text; *(at += strspn(at, " \t\r\n"));) {
        bool may_continue = (*at == 'v' || *at == 'f') && (at[1] == ' ' || at[1] == '\t');
        at += strcspn(at, "#\r\n");
        while (may_continue && *at && *at != '#' && at[-1] == '\\') {
            memset(at - 1, ' ', 2 + (strncmp(at, "\r\n", 2) == 0));
            at += strcspn(at, "#\r\n");
        }
        at += strcspn(at, "\r\n");
    }
}

static bool read_obj(reader *r) {
    join_continued_lines(r->table.rest);
    bool ok = true;
    while (ok && split_next_line(&r->table)) {
        ok = is_word(r, 0, "v") ? read_vertex(r, 1) : !is_word(r, 0, "f") || read_obj_face(r);
    }
    r->table.line = r->highest_line;
    return ok && (r->highest <= r->faces->point_count || refuse_vertex(r, r->highest));
}

static bool end_facet(reader *r, int corners) {
    for (int k = corners; k > 0; k--) {
        mesh_faces_add_corner(r->faces, r->faces->point_count - k);
    }
    mesh_faces_end_face(r->faces);
    return corners >= 3 || table_refuse(&r->table, r->error, "a facet has only %d %s", corners,
                                        corners == 1 ? "vertex" : "vertices");
}

static bool read_stl(reader *r) {
    table_reader *t = &r->table;
    bool ok = true;
    bool ended = false;
    int corners = 0;
    while (ok && split_next_line(t)) {
        for (int k = 0; ok && k < t->cell_count; k++) {
            if (is_word(r, k, "vertex")) {
                ok = read_vertex(r, k + 1);
                k += 3;
                corners++;
                ended = false;
                continue;
            }
            ok = corners == 0 || end_facet(r, corners);
            corners = 0;
            // The rest of such a line is a name.
            if (is_word(r, k, "solid") || strncmp(t->cells[k], "endsolid", 8) == 0) {
                ended = t->cells[k][0] == 'e' || (k > 0 && is_word(r, k - 1, "end"));
                break;
            }
        }
    }
    return ok && (ended || table_refuse(t, r->error, "the file is cut off before `endsolid`"));
}

static bool read_off_face(reader *r) {
    double corners = 0;
    double vertex = 0;
    bool ok = read_whole(r, 0, "the corners of a face", 1, INT32_MAX, &corners);
    for (int k = 1; ok && k <= corners; k++) {
        ok = read_whole(r, k, "a face's vertex", 0, r->faces->point_count - 1, &vertex);
        mesh_faces_add_corner(r->faces, ok ? (int32_t)vertex : 0);
    }
    mesh_faces_end_face(r->faces);
    return ok;
}

static bool read_off(reader *r) {
    table_reader *t = &r->table;
    // The keyword, such as OFF or COFF, is optional, and need not be apart from the counts.
    char *keyword = split_next_line(t) ? strstr(t->cells[0], "off") : NULL;
    int first = 0;
    if (keyword && keyword[3]) {
        t->cells[0] = keyword + 3;
    } else if (keyword && t->cell_count > 1) {
        first = 1;
    } else if (keyword) {
        split_next_line(t);
    }
    double vertices = 0;
    double faces = 0;
    bool ok = read_whole(r, first, "the number of vertices", 1, INT32_MAX, &vertices) &&
              read_whole(r, first + 1, "the number of faces", 1, INT32_MAX, &faces);
    for (long i = 0; ok && i < (long)(vertices + faces); i++) {
        if (!split_next_line(t)) {
            return table_refuse(t, r->error,
                                "the file is cut off: it promises %.0f vertices and %.0f faces",
                                vertices, faces);
        }
        ok = i < (long)vertices ? read_vertex(r, 0) : read_off_face(r);
    }
    return ok;
}

bool mesh_text_read(mesh_source *source, mesh_faces *faces, failure *error) {
    reader r = {.table = {.path = source->path, .rest = source->bytes, .separator = ' '},
                .faces = faces,
                .error = error};
    bool ok = strcmp(source->format, "obj") == 0   ? read_obj(&r)
              : strcmp(source->format, "stl") == 0 ? read_stl(&r)
                                                   : read_off(&r);
    table_release(&r.table);
    if (ok) {
        faces->more = DECIMAL_DIGITS;
        mesh_faces_unshare_points(faces);
    }
    return ok;
}
