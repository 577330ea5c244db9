// Tells a packing's format from its first lines, and hands it to that format's reader.
#include "sim/scene/read/rows.h"
#include "support/text.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MOST_HEADER_LINES = 200 };

// The first of the leading lines that passes the test, counted from 1; or 0.
static int find_line(const char *text, bool (*test)(const char *line)) {
    for (int number = 1; *text && number <= MOST_HEADER_LINES; number++) {
        if (test(text + strspn(text, " \t"))) {
            return number;
        }
        text += strcspn(text, "\r\n");
        text += (*text != '\0') + (text[0] == '\r' && text[1] == '\n');
    }
    return 0;
}

static bool begins(const char *line, const char *start) {
    return strncasecmp(line, start, strlen(start)) == 0;
}

static bool is_dump_item(const char *line) {
    const char *name = begins(line, "ITEM:") ? line + 5 + strspn(line + 5, " \t") : "";
    return begins(name, "TIME") || begins(name, "NUMBER OF") || begins(name, "ATOMS");
}

static bool counts_atoms(const char *line) {
    size_t digits = strspn(line, "0123456789");
    return digits > 0 && begins(line + digits + strspn(line + digits, " \t"), "atoms");
}

static bool counts_atom_types(const char *line) {
    return begins(line + strspn(line, "0123456789 \t"), "atom types");
}

static bool is_mercury_restart(const char *line) {
    return begins(line, "restart_version ") || begins(line, "dataFile ");
}

static bool is_vtk(const char *line) {
    return begins(line, "# vtk DataFile") || begins(line, "<VTKFile");
}

static bool read_any_format(packing_reader *r, const char *text) {
    table_reader *t = &r->table;
    int mercury = find_line(text, is_mercury_restart);
    int vtk = find_line(text, is_vtk);
    if (mercury || vtk) {
        t->line = mercury ? mercury : vtk;
        return table_refuse(t, r->error,
                            "this is a %s file, which is not read. Save its particles as a table "
                            "with a header such as x,y,z,radius, for example from ParaView",
                            mercury ? "MercuryDPM restart" : "VTK");
    }
    bool is_dump = find_line(text, is_dump_item);
    long rows = r->request->rows;
    if (is_dump || (find_line(text, counts_atoms) && find_line(text, counts_atom_types))) {
        if (rows > 0) {
            return refuse(r->error, "%s: `rows` is for tables, and this is a file of LAMMPS",
                          t->path);
        }
        return is_dump ? read_lammps_dump(r) : read_lammps_data(r);
    }
    return read_plain_table(r) && (r->found->count >= rows ||
                                   refuse(r->error, "%s: it has %d rows, and `rows` asks for %ld",
                                          t->path, r->found->count, rows));
}

bool packing_read(const char *path, const packing_request *request, packing *found,
                  failure *error) {
    *found = (packing){.length_unit = 1};
    char *text = text_read(path, error);
    if (!text) {
        return false;
    }
    packing_reader r = {
        .table = {.path = path, .rest = text}, .request = request, .found = found, .error = error};
    bool ok = read_any_format(&r, text) && rows_finish(&r);
    rows_release(&r);
    free(text);
    return ok;
}

void packing_free(packing *p) {
    free(p->values);
    string_list_free(&p->warnings);
}
