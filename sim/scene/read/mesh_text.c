// Checks OBJ, OFF and STL text line by line, and writes it again as the plainest OBJ. Left to
// itself, Assimp passes over an OBJ vertex that is indented or begins with a point, which renumbers
// all later ones. It also drops OFF faces of more than nine corners, and clamps wrong indices.
#include "kernels/core/memory.h"
#include "sim/scene/read/mesh_source.h"
#include "support/files.h"
#include "support/table.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    table_reader table;
    FILE *obj;
    double vertices; // written so far
    double highest;  // of the vertices that OBJ faces have named, which may come later
    int highest_line;
    failure *error;
} conversion;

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

static bool is_word(const conversion *c, int cell, const char *word) {
    return cell < c->table.cell_count && strcmp(c->table.cells[cell], word) == 0;
}

static bool read_whole(conversion *c, int cell, const char *what, double least, double most,
                       double *value) {
    return table_read_number(&c->table, cell, what, value, c->error) &&
           ((*value >= least && *value <= most && *value == floor(*value)) ||
            table_refuse(&c->table, c->error,
                         "%s: expected a whole number from %.0f to %.0f, but found %g", what, least,
                         most, *value));
}

static bool convert_vertex(conversion *c, int first_cell) {
    static const char *const names[] = {"x", "y", "z"};
    double at[3];
    for (int k = 0; k < 3; k++) {
        if (!table_read_number(&c->table, first_cell + k, names[k], &at[k], c->error)) {
            return false;
        }
    }
    fprintf(c->obj, "v %.17g %.17g %.17g\n", at[0], at[1], at[2]);
    c->vertices++;
    return true;
}

static bool refuse_vertex(const conversion *c, double vertex) {
    return table_refuse(&c->table, c->error, "a face names vertex %.0f, but they are 1 to %.0f",
                        vertex, c->vertices);
}

// A corner may be "vertex/texture/normal", and counts from 1, or back from the last vertex so far.
static bool convert_obj_face(conversion *c) {
    table_reader *t = &c->table;
    fputs(t->cell_count > 3 ? "f" : "#", c->obj);
    for (int k = 1; k < t->cell_count; k++) {
        double vertex = 0;
        t->cells[k][strcspn(t->cells[k], "/")] = '\0';
        if (!read_whole(c, k, "a face's vertex", -INT32_MAX, INT32_MAX, &vertex)) {
            return false;
        }
        if (vertex == 0 || vertex < -c->vertices) {
            return refuse_vertex(c, vertex);
        }
        if (vertex > c->highest) {
            c->highest = vertex;
            c->highest_line = t->line;
        }
        fprintf(c->obj, " %.0f", vertex);
    }
    fputc('\n', c->obj);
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

static bool convert_obj(conversion *c) {
    join_continued_lines(c->table.rest);
    bool ok = true;
    while (ok && split_next_line(&c->table)) {
        ok = is_word(c, 0, "v") ? convert_vertex(c, 1) : !is_word(c, 0, "f") || convert_obj_face(c);
    }
    c->table.line = c->highest_line;
    return ok && (c->highest <= c->vertices || refuse_vertex(c, c->highest));
}

static bool end_facet(conversion *c, int corners) {
    fputc('f', c->obj);
    for (int k = corners; k > 0; k--) {
        fprintf(c->obj, " %d", -k);
    }
    fputc('\n', c->obj);
    return corners >= 3 || table_refuse(&c->table, c->error, "a facet has only %d %s", corners,
                                        corners == 1 ? "vertex" : "vertices");
}

static bool convert_stl(conversion *c) {
    table_reader *t = &c->table;
    bool ok = true;
    bool ended = false;
    int corners = 0;
    while (ok && split_next_line(t)) {
        for (int k = 0; ok && k < t->cell_count; k++) {
            if (is_word(c, k, "vertex")) {
                ok = convert_vertex(c, k + 1);
                k += 3;
                corners++;
                ended = false;
                continue;
            }
            ok = corners == 0 || end_facet(c, corners);
            corners = 0;
            // The rest of such a line is a name.
            if (is_word(c, k, "solid") || strncmp(t->cells[k], "endsolid", 8) == 0) {
                ended = t->cells[k][0] == 'e' || (k > 0 && is_word(c, k - 1, "end"));
                break;
            }
        }
    }
    return ok && (ended || table_refuse(t, c->error, "the file is cut off before `endsolid`"));
}

static bool convert_off_face(conversion *c) {
    double corners = 0;
    double vertex = 0;
    bool ok = read_whole(c, 0, "the corners of a face", 1, INT32_MAX, &corners);
    fputs(corners >= 3 ? "f" : "#", c->obj);
    for (int k = 1; ok && k <= corners; k++) {
        ok = read_whole(c, k, "a face's vertex", 0, c->vertices - 1, &vertex);
        fprintf(c->obj, " %.0f", vertex + 1);
    }
    fputc('\n', c->obj);
    return ok;
}

static bool convert_off(conversion *c) {
    table_reader *t = &c->table;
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
    bool ok = read_whole(c, first, "the number of vertices", 1, INT32_MAX, &vertices) &&
              read_whole(c, first + 1, "the number of faces", 1, INT32_MAX, &faces);
    for (long i = 0; ok && i < (long)(vertices + faces); i++) {
        if (!split_next_line(t)) {
            return table_refuse(t, c->error,
                                "the file is cut off: it promises %.0f vertices and %.0f faces",
                                vertices, faces);
        }
        ok = i < (long)vertices ? convert_vertex(c, 0) : convert_off_face(c);
    }
    return ok;
}

bool mesh_text_to_obj(mesh_source *source, failure *error) {
    char *text = source->bytes;
    conversion c = {.table = {.path = source->path, .rest = text, .separator = ' '},
                    .obj = allocated(open_memstream(&source->bytes, &source->size)),
                    .error = error};
    fputs("# Assimp refuses a file that is very short.\n", c.obj);
    bool ok = strcmp(source->format, "obj") == 0   ? convert_obj(&c)
              : strcmp(source->format, "stl") == 0 ? convert_stl(&c)
                                                   : convert_off(&c);
    if (ferror(c.obj) | fclose(c.obj)) {
        out_of_memory(source->size);
    }
    source->format = "obj";
    table_release(&c.table);
    free(text);
    return ok;
}
