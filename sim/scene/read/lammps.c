#include "sim/scene/read/lammps.h"

#include <string.h>
#include <strings.h>

bool lammps_find_units(packing_reader *r, const char *text, const unit_style **style) {
    static const unit_style styles[] = {
        {"si", 1, 1, 1},
        {"lj", 1, 1, 1},
        {"cgs", 1e-2, 1, 1e-3},
        {"micro", 1e-6, 1e-6, 1e-15},
        {"nano", 1e-9, 1e-9, 1e-21},
    };
    text += strspn(text, " \t");
    size_t length = strcspn(text, " \t,");
    for (size_t i = 0; i < sizeof styles / sizeof *styles; i++) {
        if (strlen(styles[i].name) == length && strncasecmp(text, styles[i].name, length) == 0) {
            *style = &styles[i];
            return true;
        }
    }
    return table_refuse(&r->table, r->error,
                        "the unit style '%.20s' is not read; si, cgs, micro, nano and lj are",
                        text);
}

static double factor_of(const unit_style *style, int quantity) {
    switch (whole_quantity(quantity)) {
    case GRAIN_POSITION:
    case GRAIN_SEMI_AXES:
    case GRAIN_RADIUS:
        return style->length;
    case GRAIN_VELOCITY:
        return style->length / style->time;
    case GRAIN_SPIN:
        return 1 / style->time;
    case GRAIN_ANGULAR_MOMENTUM:
        return style->mass * style->length * style->length / style->time;
    case GRAIN_MASS:
        return style->mass;
    case GRAIN_DENSITY:
        return style->mass / pow(style->length, 3);
    case GRAIN_YOUNG:
        return style->mass / (style->length * style->time * style->time);
    default:
        return 1;
    }
}

void lammps_convert(packing *p, const unit_style *style) {
    if (!style) {
        return;
    }
    p->length_unit = style->length;
    for (int q = 0; q < GRAIN_QUANTITIES; q++) {
        double factor = factor_of(style, q);
        for (int i = 0; packing_has(p, q) && i < p->count; i++) {
            packing_row(p, i)[p->places[q]] *= factor;
        }
    }
    for (int axis = 0; axis < 3; axis++) {
        p->box.low[axis] *= style->length;
        p->box.high[axis] *= style->length;
    }
}

bool lammps_refuse_tilt(packing_reader *r, const char *name, double tilt) {
    return table_refuse(&r->table, r->error,
                        "the box is triclinic, with a tilt %s of %g, but a scene's periodic box is "
                        "orthogonal",
                        name, tilt);
}
